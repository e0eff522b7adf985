#pragma once

#include <overlap/core/fields/field.hpp>
#include <overlap/core/kokkos/launch.hpp>

// A field's storage as Kokkos Views, for the library's own kernels.
namespace overlap::detail {

/// Every real number of a field, in storage order.
template <class Real>
Flat<Real> flat(const BasicField<Real>& field) {
  return Flat<Real>(field.data(), field.reals() * field.columns());
}

/// A one-column field as (pack, entry, real or imaginary part, lane).
template <class Real>
Array<Real****> by_site(const BasicField<Real>& field, int entries) {
  const int lanes = field.space().lanes;
  return Array<Real****>(field.data(), field.space().size / entries / lanes, entries, 2, lanes);
}

}  // namespace overlap::detail
