#pragma once

#include <cstdint>

#include <Kokkos_Core.hpp>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap {

/// A one-column field as the complex numbers 0 to size - 1, for use inside Kokkos kernels.
/// Like an unmanaged View, it allocates nothing and does not keep the data alive.
class FieldView {
 public:
  /// Throws InputError unless the field has one column.
  explicit FieldView(const Field& field)
      : reals_(field.data(), field.reals()),
        // The layout is the library's, whatever this file is compiled with.
        run_(backend().site_fastest ? static_cast<long>(field.space().size) : field.space().lanes) {
    detail::ShapeCheck("FieldView").has_columns({"field", field}, 1);
  }

  KOKKOS_INLINE_FUNCTION double& re(long i) const { return reals_(i / run_ * run_ + i); }
  KOKKOS_INLINE_FUNCTION double& im(long i) const { return reals_(i / run_ * run_ + i + run_); }

 private:
  Kokkos::View<double*, Kokkos::MemoryUnmanaged> reals_;
  long run_;
};

}  // namespace overlap
