#pragma once

#include <overlap/core/fields/detail/places.hpp>
#include <overlap/core/fields/field.hpp>
#include <overlap/core/kokkos/launch.hpp>

// A field's storage as Kokkos Views, for the library's own kernels.
namespace overlap::detail {

/// Every real number of a field, in storage order.
template <class Real>
Flat<Real> flat(const BasicField<Real>& field) {
  return Flat<Real>(field.data(), field.reals() * field.columns());
}

/// A one-column field as (strip, entry, real or imaginary part, lane).
template <class Real>
class SiteValues {
 public:
  SiteValues(const BasicField<Real>& field, int entries)
      : places(field.space()),
        values_(field.data(), field.space().stored() / entries / field.space().width(), entries, 2,
                field.space().width()) {}

  KOKKOS_INLINE_FUNCTION Real& operator()(const Place& place, long entry, long part) const {
    return values_(place.strip, entry, part, place.lane);
  }
  std::size_t strips() const { return values_.extent(0); }

  Places places;

 private:
  Array<Real****> values_;
};

}  // namespace overlap::detail
