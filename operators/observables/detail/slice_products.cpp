#include <algorithm>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/kokkos/colour.hpp>
#include <overlap/core/lattice/site_view.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/operators/observables/detail/slice_products.hpp>

namespace overlap::detail {

/// The first column of a field, and the distance to the next.
struct ColumnValues {
  ColumnValues(const Field& field, int entries)
      : first(field[0], entries), stride(static_cast<long>(field.reals())) {}

  KOKKOS_INLINE_FUNCTION double& operator()(const Place& place, long column, int entry,
                                            int part) const {
    return (&first(place, entry, part))[column * stride];
  }

  SiteValues<double> first;
  long stride;
};

/// An item is one site of a band and a few vectors, which share its phase.
struct GatherBand {
  static constexpr int vectors_of_an_item = 16;

  SiteView sites;
  Flat<int> slots;
  ColumnValues from, left, right;
  int band, vectors, spins, colours;
  double momentum[3];

  KOKKOS_INLINE_FUNCTION void operator()(long item) const {
    const long row = item % band;
    // A last, short band is filled up with zeros.
    const bool is_site = row < static_cast<long>(slots.size());
    const int slot = slots(is_site ? row : 0);
    const auto x = sites.coordinates(slot);
    const double angle = momentum[0] * x[0] + momentum[1] * x[1] + momentum[2] * x[2];
    const ComplexPack<double> phase{cos(angle), -sin(angle)};
    const Place source = from.first.places.of(slot);
    const Place target = left.first.places.of(row);
    const long first = item / band * vectors_of_an_item;
    for (long v = first; v < first + vectors_of_an_item && v < vectors; ++v) {
      for (int spin = 0; spin < spins; ++spin) {
        for (int i = 0; i < colours; ++i) {
          const int k = spin * colours + i;
          ComplexPack<double> z{};
          if (is_site) z = {from(source, v, k, 0), from(source, v, k, 1)};
          left(target, v * spins + spin, i, 0) = z.re;
          left(target, v * spins + spin, i, 1) = z.im;
          z = z * phase;
          right(target, v * spins + spin, i, 0) = z.re;
          right(target, v * spins + spin, i, 1) = z.im;
        }
      }
    }
  }
};

/// Slice after slice, and in the order of storage within each.
inline std::vector<int> slots_by_slice(const Layout& layout, long slice_sites) {
  std::vector<int> slots = layout.slots_in_array_order();
  for (auto slice = slots.begin(); slice != slots.end(); slice += slice_sites)
    std::sort(slice, slice + slice_sites);
  return slots;
}

std::vector<Matrix> slice_products(const SpinorSpace& spinors, const std::vector<Field>& blocks,
                                   const Coordinates& momentum) {
  const Lattice& lattice = spinors.lattice();
  const int time = lattice.dimensions() - 1;
  const int colours = spinors.colours();
  const auto spins_in = [&](const Field& block) {
    return lattice.spins() / (block.space() == spinors.space() ? 1 : 2);
  };
  int columns = 0;
  for (const Field& block : blocks) columns += block.columns() * spins_in(block);
  std::vector<Matrix> products(lattice.global()[time], Matrix(columns, columns));
  if (columns == 0) return products;

  const auto volume = static_cast<long>(lattice.local_volume());
  const long slice_sites = volume / lattice.local()[time];
  const long bands = slice_sites / std::max(1L, volume * lattice.spins() / (2L * columns)) + 1;
  const auto band = static_cast<int>((slice_sites - 1) / bands / full_lanes + 1) * full_lanes;
  const VectorSpace space{static_cast<std::size_t>(band) * colours, full_lanes};
  const Field left("overlap::slices::band", space, columns);
  const Field right("overlap::slices::band", space, columns);
  const memory::Buffer<int> slots("overlap::slices::slots",
                                  slots_by_slice(spinors.layout(), slice_sites));
  double p[3]{};
  for (int mu = 0; mu < time; ++mu)
    p[mu] = two_pi * (momentum[mu] % lattice.global()[mu]) / lattice.global()[mu];

  const auto gather = [&](const Flat<int>& own) {
    int first = 0;
    for (const Field& block : blocks) {
      if (block.columns() == 0) continue;
      const int spins = spins_in(block);
      const GatherBand kernel{SiteView(spinors.layout()),
                              own,
                              {block, spins * colours},
                              {left[first], colours},
                              {right[first], colours},
                              band,
                              block.columns(),
                              spins,
                              colours,
                              {p[0], p[1], p[2]}};
      const int items = (block.columns() - 1) / GatherBand::vectors_of_an_item + 1;
      for_each("overlap::slices::gather", static_cast<std::size_t>(band) * items, 300, kernel);
      first += block.columns() * spins;
    }
  };
  for (int t = 0; t < lattice.local()[time]; ++t) {
    for (long first = 0; first < slice_sites; first += band) {
      gather(Flat<int>(slots.data() + t * slice_sites + first,
                       std::min<long>(band, slice_sites - first)));
      add_multiple(products[lattice.origin()[time] + t], 1, own_inner_products(left, right));
    }
  }
  for (Matrix& slice : products)
    ranks::sum(reinterpret_cast<double*>(&slice(0, 0)), std::size_t{2} * columns * columns);
  return products;
}

}  // namespace overlap::detail
