#pragma once

#include <overlap/core/fields/detail/strided_array.hpp>
#include <overlap/core/fields/field_view.hpp>
#include <overlap/core/fields/link_view.hpp>
#include <overlap/core/fields/spinor_view.hpp>
#include <overlap/core/lattice/neighbour_view.hpp>
#include <overlap/core/lattice/site_view.hpp>

// All that a Kokkos user needs: the accessors above, and copies to and from their own Views.
// Link the CMake target overlap::kokkos.
//
// A View holds this rank's block in the array shapes of docs/files.md, as complex numbers of double
// or float, in any layout and in memory that kernels can reach. The copies run on the device and
// take no work space. Like Kokkos::deep_copy, they wait for all kernels before and after. Each
// throws InputError if the View has another shape, and then changes nothing.
namespace overlap {
namespace detail {

enum class Direction : std::uint8_t { from_view, to_view };

void copy_vectors(const Field& field, const StridedArray& view, Direction direction);
void copy_spinors(const SpinorSpace& spinors, const Field& field, const StridedArray& view,
                  Direction direction);
void copy_links(const GaugeField& gauge, const StridedArray& view, Direction direction);
GaugeField gauge_from(const Lattice& lattice, const StridedArray& view);

}  // namespace detail

/// Spinors, as [t, z, y, x, spin, colour], or with one more axis in front for the columns.
template <class View>
void copy_from_view(const SpinorSpace& spinors, const Field& to, const View& from) {
  detail::copy_spinors(spinors, to, detail::source_array(from), detail::Direction::from_view);
}
template <class View>
void copy_to_view(const SpinorSpace& spinors, const View& to, const Field& from) {
  detail::copy_spinors(spinors, from, detail::target_array(to), detail::Direction::to_view);
}

/// Vectors without a lattice, as [size] or [column, size], in the order of FieldView and to_host().
template <class View>
void copy_from_view(const Field& to, const View& from) {
  detail::copy_vectors(to, detail::source_array(from), detail::Direction::from_view);
}
template <class View>
void copy_to_view(const View& to, const Field& from) {
  detail::copy_vectors(from, detail::target_array(to), detail::Direction::to_view);
}

/// A new field with the links [t, z, y, x, mu, N, N], which are used as they are. It is compact if
/// the last rows are implied. Collective. Also throws MemoryError.
template <class View>
GaugeField gauge_from_view(const Lattice& lattice, const View& links) {
  return detail::gauge_from(lattice, detail::source_array(links));
}
/// The same into a field that exists, after which any operator on it must be made anew. Collective.
/// Also throws InputError if its storage is compact and the last rows are not implied.
template <class View>
void copy_from_view(const GaugeField& to, const View& from) {
  detail::copy_links(to, detail::source_array(from), detail::Direction::from_view);
}
template <class View>
void copy_to_view(const View& to, const GaugeField& from) {
  detail::copy_links(from, detail::target_array(to), detail::Direction::to_view);
}

}  // namespace overlap
