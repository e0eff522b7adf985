#pragma once

#include <cstdint>

#include <Kokkos_Core.hpp>

#include <overlap/core/fields/detail/places.hpp>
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
        run_(backend().site_fastest ? static_cast<long>(field.space().size) : field.space().lanes),
        width_(field.space().padding.width),
        entries_(field.space().padding.entries),
        places_(field.space()) {
    detail::ShapeCheck("FieldView").has_columns({"field", field}, 1);
  }

  KOKKOS_INLINE_FUNCTION double& re(long i) const { return reals_(offset_of(i)); }
  KOKKOS_INLINE_FUNCTION double& im(long i) const {
    return reals_(offset_of(i) + (width_ > 0 ? width_ : run_));
  }

 private:
  KOKKOS_INLINE_FUNCTION long offset_of(long i) const {
    const long run = i / run_;
    if (width_ == 0) return run * run_ + i;
    const detail::Place place = places_.in_pack(run / entries_, static_cast<int>(i - run * run_));
    return (place.strip * entries_ + run % entries_) * 2 * width_ + place.lane;
  }

  Kokkos::View<double*, Kokkos::MemoryUnmanaged> reals_;
  long run_, width_, entries_;
  detail::Places places_;
};

}  // namespace overlap
