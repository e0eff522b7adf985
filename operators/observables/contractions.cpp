#include <algorithm>

#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/contractions.hpp>
#include <overlap/operators/observables/detail/site_channels.hpp>

namespace overlap {
namespace detail {

/// Spinors that need not lie together in memory.
template <int Most>
class PropagatorColumns {
 public:
  PropagatorColumns(const SpinorSpace& spinors, const std::vector<Field>& columns, int count)
      : first_(checked(spinors, columns, count), spinors.entries()) {
    for (int i = 0; i < count; ++i) data_[i] = columns[i].data();
  }

  KOKKOS_INLINE_FUNCTION Place place_of(long site) const { return first_.places.of(site); }
  KOKKOS_INLINE_FUNCTION ComplexPack<double> operator()(const Place& place, int entry,
                                                        int column) const {
    return {data_[column][&first_(place, entry, 0) - data_[0]],
            data_[column][&first_(place, entry, 1) - data_[0]]};
  }

 private:
  static const Field& checked(const SpinorSpace& spinors, const std::vector<Field>& columns,
                              int count) {
    if (static_cast<int>(columns.size()) != count)
      throw InputError("this contraction needs " + std::to_string(count) + " spinors");
    for (const Field& column : columns)
      ShapeCheck("a contraction").is_vector({"each column", column}, spinors.space());
    return columns.front();
  }

  SiteValues<double> first_;
  const double* data_[Most]{};
};

/// tr[A G_1 B G_2^dagger] for each channel.
template <int Spins, int N>
struct MesonKernel {
  using Z = ComplexPack<double>;

  SiteChannels channels;
  PropagatorColumns<4> first, second;
  Gamma a[most_channels_at_once], b[most_channels_at_once];

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    // [source spin][sink spin and colour]
    Z g1[Spins][Spins * N];
    Z g2[Spins][Spins * N];
    const Place place = first.place_of(site);
    for (int q = 0; q < Spins; ++q) {
      for (int k = 0; k < Spins * N; ++k) {
        g1[q][k] = first(place, k, q);
        g2[q][k] = conjugate(second(place, k, q));
      }
    }
    Z* const values = channels.of(site);
    for (int channel = 0; channel < channels.count; ++channel) {
      Z by_power[4]{};
      for (int spins = 0; spins < Spins * Spins; ++spins) {
        const int p = spins / Spins;
        const int q = spins % Spins;
        Z& sum = by_power[(a[channel].power[p] + b[channel].power[q]) & 3];
        Z term{};
        for (int i = 0; i < N; ++i)
          term = add_product(term, g1[q][a[channel].column[p] * N + i],
                             g2[b[channel].column[q]][p * N + i]);
        sum = sum + term;
      }
      values[channel] = by_power[0] - by_power[2] + times_i(by_power[1] - by_power[3], 1);
    }
  }
};

template <int Spins, int N>
void launch_mesons(const SiteChannels& channels, const PropagatorColumns<4>& first,
                   const PropagatorColumns<4>& second, const std::vector<Gamma>& a,
                   const std::vector<Gamma>& b) {
  MesonKernel<Spins, N> kernel{channels, first, second, {}, {}};
  std::copy_n(a.begin() + channels.first, channels.count, kernel.a);
  std::copy_n(b.begin() + channels.first, channels.count, kernel.b);
  for_each("overlap::meson", channels.sites.size(), 10.0 * Spins * Spins * N * channels.count,
           kernel);
}

struct NucleonForm {
  using Z = ComplexPack<double>;
  /// [sink colour][source colour][sink spin][source spin]
  using Quark = Z[3][3][4][4];

  Gamma b = gamma_named("gy gt g5"), time = gamma_named("gt");

  /// The trace with 1 + gamma_t of one term of the colour sums.
  KOKKOS_INLINE_FUNCTION Z term(const Z (&first)[4][4], const Z (&second)[4][4],
                                const Z (&third)[4][4]) const {
    Z diquark_trace{};
    Z third_trace{};
    Z exchange{};
    for (int s = 0; s < 4; ++s) {
      Z turned[4];
      for (int a = 0; a < 4; ++a)
        turned[a] = times_i(first[b.column[a]][b.column[s]], 4 + b.power[a] - b.power[s]);
      for (int c = 0; c < 4; ++c) {
        Z diquark{};
        for (int a = 0; a < 4; ++a) diquark = add_product(diquark, turned[a], second[a][c]);
        const Z projected = third[c][s] + times_i(third[time.column[c]][s], time.power[c]);
        exchange = add_product(exchange, diquark, projected);
        if (s != c) continue;
        diquark_trace = diquark_trace + diquark;
        third_trace = third_trace + projected;
      }
    }
    return add_product(exchange, diquark_trace, third_trace);
  }

  KOKKOS_INLINE_FUNCTION Z operator()(const Quark& first, const Quark& second,
                                      const Quark& third) const {
    Z sum{};
    // The six orders of the colours: the three cyclic ones are even.
    for (int sink = 0; sink < 6; ++sink) {
      for (int source = 0; source < 6; ++source) {
        const int i = sink % 3;
        const int j = (i + 1 + sink / 3) % 3;
        const int l = source % 3;
        const int m = (l + 1 + source / 3) % 3;
        const Z own = term(first[i][l], second[j][m], third[3 - i - j][3 - l - m]);
        sum = sink / 3 == source / 3 ? sum + own : sum - own;
      }
    }
    return scaled(sum, 0.5);
  }
};

struct NucleonKernel {
  SiteChannels channels;
  PropagatorColumns<12> columns;
  NucleonForm form;

  KOKKOS_INLINE_FUNCTION void operator()(long site) const {
    NucleonForm::Quark g;
    const Place place = columns.place_of(site);
    for (int column = 0; column < 12; ++column) {
      for (int row = 0; row < 12; ++row)
        g[row % 3][column % 3][row / 3][column / 3] = columns(place, row, column);
    }
    *channels.of(site) = form(g, g, g);
  }
};

inline void require_four_dimensions(const SpinorSpace& spinors) {
  if (spinors.lattice().dimensions() != 4)
    throw InputError("mesons and the nucleon need a lattice of four dimensions");
}

}  // namespace detail

SliceSums contract_mesons(const SpinorSpace& spinors, const std::vector<GammaPair>& gammas,
                          const std::vector<Field>& first, const std::vector<Field>& second,
                          const Projection& projection) {
  const int dimensions = spinors.lattice().dimensions();
  const int spins = spinors.lattice().spins();
  if (spinors.colours() > 3) throw InputError("a contraction needs at most three colours");
  const detail::PropagatorColumns<4> g1(spinors, first, spins);
  const detail::PropagatorColumns<4> g2(spinors, second, spins);
  const Gamma five = gamma_named("g5", dimensions);
  std::vector<Gamma> a;
  std::vector<Gamma> b;
  for (const GammaPair& pair : gammas) {
    a.push_back(five * gamma_named(pair.sink, dimensions));
    b.push_back(adjoint(five * gamma_named(pair.source, dimensions)));
  }
  const auto fill = [&](const detail::SiteChannels& channels) {
    detail::with_colours(spinors.colours(), [&](auto colours) {
      constexpr int n = decltype(colours)::value;
      (spins == 2 ? detail::launch_mesons<2, n> : detail::launch_mesons<4, n>)(channels, g1, g2, a,
                                                                               b);
    });
  };
  return detail::sum_channels(spinors, static_cast<int>(gammas.size()), projection, fill);
}

SliceSums contract_nucleon(const SpinorSpace& spinors, const std::vector<Field>& columns,
                           const Projection& projection, Complex boundary_phase) {
  if (spinors.colours() != 3) throw InputError("the nucleon needs three colours");
  detail::require_four_dimensions(spinors);
  const detail::PropagatorColumns<12> g(spinors, columns, 12);
  SliceSums sums =
      detail::sum_channels(spinors, 1, projection, [&](const detail::SiteChannels& channels) {
        detail::for_each("overlap::nucleon", channels.sites.size(), 2e4,
                         detail::NucleonKernel{channels, g, {}});
      });
  const int extent = spinors.lattice().global()[3];
  for (int p = 0; p < static_cast<int>(projection.momenta.size()); ++p) {
    for (int t = extent - projection.origin[3]; t < extent; ++t)
      sums(0, p, t) *= boundary_phase * boundary_phase * boundary_phase;
  }
  return sums;
}

Complex nucleon_of(const Matrix& first, const Matrix& second, const Matrix& third) {
  detail::NucleonForm::Quark quarks[3];
  int number = 0;
  for (const Matrix* g : {&first, &second, &third}) {
    if (g->rows() != 12 || g->columns() != 12)
      throw InputError("the nucleon needs 12 x 12 matrices");
    for (int k = 0; k < 144; ++k) {
      const Complex z = (*g)(k / 12, k % 12);
      quarks[number][k / 12 % 3][k % 3][k / 36][k % 12 / 3] = {z.real(), z.imag()};
    }
    ++number;
  }
  const detail::ComplexPack<double> sum = detail::NucleonForm()(quarks[0], quarks[1], quarks[2]);
  return {sum.re, sum.im};
}

std::vector<GammaPair> gammas_of(Meson meson) {
  switch (meson) {
    case Meson::pseudoscalar:
      return {{"g5", "g5"}};
    case Meson::scalar:
      return {{"1", "1"}};
    case Meson::vector:
      return {{"gx", "gx"}, {"gy", "gy"}, {"gz", "gz"}};
    case Meson::axial:
      return {{"gx g5", "gx g5"}, {"gy g5", "gy g5"}, {"gz g5", "gz g5"}};
    case Meson::axial_t:
      return {{"gt g5", "gt g5"}};
  }
  throw InputError("there is no such meson");
}

std::vector<double> contract_meson(const SpinorSpace& spinors, Meson meson,
                                   const std::vector<Field>& spins) {
  detail::require_four_dimensions(spinors);
  const std::vector<GammaPair> gammas = gammas_of(meson);
  const SliceSums sums = contract_mesons(spinors, gammas, spins, spins);
  std::vector<double> means(spinors.lattice().global()[3]);
  for (std::size_t k = 0; k < sums.values().size(); ++k)
    means[k % means.size()] += sums.values()[k].real() / static_cast<double>(gammas.size());
  return means;
}

std::vector<double> contract_nucleon(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                     int source_slice, Complex boundary_phase) {
  const SliceSums sums = contract_nucleon(spinors, columns, Projection(), 1);
  std::vector<double> parts(sums.values().size());
  const Complex across = boundary_phase * boundary_phase * boundary_phase;
  for (int t = 0; t < static_cast<int>(parts.size()); ++t)
    parts[t] = (sums(0, 0, t) * (t < source_slice ? across : 1)).real();
  return parts;
}

}  // namespace overlap
