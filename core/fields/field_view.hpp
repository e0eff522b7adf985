#pragma once

#include <Kokkos_Core.hpp>

#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/fields/field.hpp>

namespace overlap {

/// A one-column field as the complex numbers 0 to size - 1, for use inside Kokkos kernels.
class FieldView {
 public:
  explicit FieldView(const Field& field)
      : reals_(detail::flat(field)),
        run_(detail::site_fastest ? static_cast<long>(field.space().size) : field.space().lanes) {}

  KOKKOS_INLINE_FUNCTION double& re(long i) const { return reals_(i / run_ * run_ + i); }
  KOKKOS_INLINE_FUNCTION double& im(long i) const { return reals_(i / run_ * run_ + i + run_); }

 private:
  detail::Flat<double> reals_;
  long run_;
};

}  // namespace overlap
