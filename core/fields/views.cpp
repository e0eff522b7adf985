#include <string>

#include <overlap/core/fields/detail/links.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/fields/views.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap::detail {

using Extents = std::vector<std::size_t>;

/// The entries of a StridedArray, in a kernel. They are counted in complex numbers.
class ArrayEntries {
 public:
  explicit ArrayEntries(const StridedArray& array) : data_(array.data), single_(array.single) {}

  KOKKOS_INLINE_FUNCTION Kokkos::complex<double> get(long at) const {
    return {part(2 * at), part(2 * at + 1)};
  }
  KOKKOS_INLINE_FUNCTION void set(long at, const Kokkos::complex<double>& z) const {
    set_part(2 * at, z.real());
    set_part(2 * at + 1, z.imag());
  }

 private:
  KOKKOS_INLINE_FUNCTION double part(long i) const {
    return single_ ? static_cast<float*>(data_)[i] : static_cast<double*>(data_)[i];
  }
  KOKKOS_INLINE_FUNCTION void set_part(long i, double value) const {
    if (single_) {
      static_cast<float*>(data_)[i] = static_cast<float>(value);
    } else {
      static_cast<double*>(data_)[i] = value;
    }
  }

  void* data_;
  bool single_;
};

/// Finds a site and its entries in an array whose last `inner` axes follow those of the lattice.
class SiteOffsets {
 public:
  SiteOffsets(const StridedArray& array, const Layout& layout, int inner) : sites_(layout) {
    auto stride = array.strides.rbegin();
    for (int k = inner - 1; k >= 0; --k) inner_[k] = static_cast<long>(*stride++);
    for (int mu = 0; mu < layout.lattice().dimensions(); ++mu)
      along_[mu] = static_cast<long>(*stride++);
  }

  KOKKOS_INLINE_FUNCTION long of_site(long site) const {
    const Kokkos::Array<int, 4> x = sites_.local_coordinates(site);
    return x[0] * along_[0] + x[1] * along_[1] + x[2] * along_[2] + x[3] * along_[3];
  }
  KOKKOS_INLINE_FUNCTION long of_entry(int i, int j, int k = 0) const {
    return i * inner_[0] + j * inner_[1] + k * inner_[2];
  }

 private:
  SiteView sites_;
  long along_[4]{}, inner_[3]{};
};

inline std::string extents_text(const Extents& extents) {
  std::string text;
  for (const std::size_t extent : extents)
    text += (text.empty() ? "" : ", ") + std::to_string(extent);
  return "[" + text + "]";
}

inline Extents block_extents(const Lattice& lattice, const std::vector<int>& inner) {
  Extents extents(lattice.local().rend() - lattice.dimensions(), lattice.local().rend());
  extents.insert(extents.end(), inner.begin(), inner.end());
  return extents;
}

inline void require_extents(const ShapeCheck& check, const StridedArray& view,
                            const Extents& wanted) {
  if (view.extents != wanted)
    check.refuse("the View must have the extents " + extents_text(wanted) +
                 " on this rank, but has " + extents_text(view.extents));
}

/// Checks a View of columns that each have these extents, and returns the stride between them.
inline long column_stride(const ShapeCheck& check, const StridedArray& view, Extents wanted,
                          int columns) {
  const bool stacked = columns != 1 || view.extents.size() == wanted.size() + 1;
  if (stacked) wanted.insert(wanted.begin(), columns);
  require_extents(check, view, wanted);
  return stacked ? static_cast<long>(view.strides.front()) : 0;
}

inline ShapeCheck check_of(Direction direction) {
  return ShapeCheck(direction == Direction::from_view ? "copy_from_view" : "copy_to_view");
}

void copy_vectors(const Field& field, const StridedArray& view, Direction direction) {
  const long between =
      column_stride(check_of(direction), view, {field.space().size}, field.columns());
  const auto stride = static_cast<long>(view.strides.back());
  const ArrayEntries array(view);
  if (direction == Direction::from_view) clear_padding(field);
  fence();
  for (int column = 0; column < field.columns(); ++column) {
    const FieldView x(field[column]);
    for_each(
        "overlap::views::vectors", field.space().size, 30, KOKKOS_LAMBDA(long i) {
          const long at = column * between + i * stride;
          if (direction == Direction::to_view) {
            array.set(at, Kokkos::complex<double>(x.re(i), x.im(i)));
          } else {
            x.re(i) = array.get(at).real();
            x.im(i) = array.get(at).imag();
          }
        });
  }
  fence();
}

void copy_spinors(const SpinorSpace& spinors, const Field& field, const StridedArray& view,
                  Direction direction) {
  const Lattice& lattice = spinors.lattice();
  const long between =
      column_stride(check_of(direction).in_space({"the field", field}, spinors.space()), view,
                    block_extents(lattice, {lattice.spins(), spinors.colours()}), field.columns());
  const ArrayEntries array(view);
  const SiteOffsets offsets(view, spinors.layout(), 2);
  if (direction == Direction::from_view) clear_padding(field);
  fence();
  for (int column = 0; column < field.columns(); ++column) {
    const SpinorView psi(spinors, field[column]);
    for_each(
        "overlap::views::spinors", lattice.local_volume(), 200, KOKKOS_LAMBDA(long site) {
          const long first = column * between + offsets.of_site(site);
          for (int spin = 0; spin < psi.spins(); ++spin) {
            for (int colour = 0; colour < psi.colours(); ++colour) {
              const long at = first + offsets.of_entry(spin, colour);
              if (direction == Direction::to_view) {
                array.set(at, psi(site, spin, colour));
              } else {
                psi.set(site, spin, colour, array.get(at));
              }
            }
          }
        });
  }
  fence();
}

template <int N>
KOKKOS_INLINE_FUNCTION ColourMatrix<double, N> link_in(const ArrayEntries& array, long first,
                                                       long row_stride, long column_stride) {
  ColourMatrix<double, N> u{};
  for (int k = 0; k < N * N; ++k) {
    const Kokkos::complex<double> z = array.get(first + k / N * row_stride + k % N * column_stride);
    u.at[k / N][k % N] = {z.real(), z.imag()};
  }
  return u;
}

/// The order of the links does not matter here, so this needs no layout.
template <int N>
bool has_implied_rows(const StridedArray& view) {
  const int axes = static_cast<int>(view.extents.size()) - 2;
  Kokkos::Array<long, 7> extents{};
  Kokkos::Array<long, 7> strides{};
  std::copy(view.extents.begin(), view.extents.end(), extents.data());
  std::copy(view.strides.begin(), view.strides.end(), strides.data());
  std::size_t links = 1;
  for (int axis = 0; axis < axes; ++axis) links *= view.extents[axis];
  const ArrayEntries array(view);
  fence();
  const double change = max_over(
      "overlap::views::last_rows", links, KOKKOS_LAMBDA(long link, double& largest) {
        long first = 0;
        for (int axis = axes - 1; axis >= 0; --axis) {
          first += link % extents[axis] * strides[axis];
          link /= extents[axis];
        }
        largest = fmax(largest,
                       last_row_change(link_in<N>(array, first, strides[axes], strides[axes + 1])));
      });
  return ranks::max(change) <= implied_row_tolerance;
}

inline bool has_implied_rows(const StridedArray& view, int colours) {
  return colours == 2 ? has_implied_rows<2>(view) : has_implied_rows<3>(view);
}

template <int N>
void transfer_links(const GaugeField& gauge, const StridedArray& view, Direction direction) {
  const Links<N> links(gauge);
  const ArrayEntries array(view);
  const SiteOffsets offsets(view, gauge.layout(), 3);
  const int dimensions = gauge.lattice().dimensions();
  fence();
  for_each(
      "overlap::views::links", gauge.lattice().local_volume(), 400, KOKKOS_LAMBDA(long site) {
        const long first = offsets.of_site(site);
        for (int mu = 0; mu < dimensions; ++mu) {
          if (direction == Direction::from_view) {
            links.store(site, mu,
                        link_in<N>(array, first + offsets.of_entry(mu, 0, 0),
                                   offsets.of_entry(0, 1, 0), offsets.of_entry(0, 0, 1)));
            continue;
          }
          const ColourMatrix<double, N> u = links.load(site, mu);
          for (int k = 0; k < N * N; ++k)
            array.set(first + offsets.of_entry(mu, k / N, k % N),
                      Kokkos::complex<double>(u.at[k / N][k % N].re, u.at[k / N][k % N].im));
        }
      });
  fence();
}

inline void transfer_any_links(const GaugeField& gauge, const StridedArray& view,
                               Direction direction) {
  with_colours(gauge.colours(),
               [&](auto n) { transfer_links<decltype(n)::value>(gauge, view, direction); });
}

void copy_links(const GaugeField& gauge, const StridedArray& view, Direction direction) {
  const int colours = gauge.colours();
  require_extents(check_of(direction), view,
                  block_extents(gauge.lattice(), {gauge.lattice().dimensions(), colours, colours}));
  if (direction == Direction::from_view && gauge.rows() < colours &&
      !has_implied_rows(view, colours)) {
    check_of(direction).refuse(
        "these links are not in " + group_name(colours) +
        " to double precision, so compact storage would change them; use gauge_from_view()");
  }
  transfer_any_links(gauge, view, direction);
}

GaugeField gauge_from(const Lattice& lattice, const StridedArray& view) {
  const int colours = view.extents.empty() ? 0 : static_cast<int>(view.extents.back());
  require_extents(ShapeCheck("gauge_from_view"), view,
                  block_extents(lattice, {lattice.dimensions(), colours, colours}));
  const bool compact = (colours == 2 || colours == 3) && has_implied_rows(view, colours);
  GaugeField gauge(lattice, colours,
                   compact ? GaugeField::Storage::compact : GaugeField::Storage::full);
  transfer_any_links(gauge, view, Direction::from_view);
  return gauge;
}

}  // namespace overlap::detail
