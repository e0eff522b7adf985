#pragma once

#include <complex>
#include <type_traits>
#include <vector>

#include <Kokkos_Core.hpp>

namespace overlap::detail {

/// A caller's View without its type, so that the kernels that copy it are compiled once,
/// in the library.
struct StridedArray {
  void* data;
  bool single;  ///< of floats
  std::vector<std::size_t> extents, strides;
};

template <class Value, class Real>
constexpr bool is_complex_of =
    std::is_same_v<Value, Kokkos::complex<Real>> || std::is_same_v<Value, std::complex<Real>>;

template <class View>
StridedArray source_array(const View& view) {
  static_assert(Kokkos::is_view<View>::value, "this must be a Kokkos::View");
  using Value = typename View::non_const_value_type;
  static_assert(is_complex_of<Value, double> || is_complex_of<Value, float>,
                "the View must hold complex numbers of double or float");
  static_assert(
      Kokkos::SpaceAccessibility<Kokkos::DefaultExecutionSpace,
                                 typename View::memory_space>::accessible,
      "kernels must be able to reach the View; from the host, use from_array() and to_array()");
  StridedArray array{const_cast<Value*>(view.data()), is_complex_of<Value, float>, {}, {}};
  for (int axis = 0; axis < static_cast<int>(View::rank); ++axis) {
    array.extents.push_back(view.extent(axis));
    array.strides.push_back(view.stride(axis));
  }
  return array;
}

template <class View>
StridedArray target_array(const View& view) {
  static_assert(!std::is_const_v<typename View::value_type>, "cannot copy into a View of const");
  return source_array(view);
}

}  // namespace overlap::detail
