#pragma once

#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/runtime/errors.hpp>

// The chiral functions of SpinorSpace, in either precision and without their checks. `entries` are
// those of a whole spinor.
namespace overlap::detail {

inline void require_chirality(int chirality) {
  if (chirality != 1 && chirality != -1)
    throw InputError("chirality must be 1 or -1, but is " + std::to_string(chirality));
}

inline VectorSpace half_of(VectorSpace whole) {
  whole.size /= 2;
  whole.padding.entries /= 2;
  return whole;
}

template <class Real>
void chiral_axpby(const BasicField<Real>& y, SpinorSpace::Chiral a, const BasicField<Real>& x,
                  SpinorSpace::Chiral b, int entries);
template <class Real>
void take_half(const BasicField<Real>& half, const BasicField<Real>& whole, int chirality,
               int entries);
/// Unless it `clears` the other chirality, it leaves that as it is.
template <class Real>
void fill_from_half(const BasicField<Real>& whole, const BasicField<Real>& half, int chirality,
                    int entries, bool clears = true);

}  // namespace overlap::detail
