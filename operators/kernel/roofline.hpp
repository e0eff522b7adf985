#pragma once

#include <overlap/core/fields/field.hpp>

// The two loops whose speeds bound a sweep's. Neither allocates a field.
namespace overlap {

/// Reads `links` and `in` and updates `out`, in one stream each and with hardly any arithmetic.
/// Throws InputError if `out` and `in` differ in shape, or `links` does not fill a pack.
template <class Real>
void stream_like_a_sweep(const BasicField<Real>& out, const BasicField<Real>& in,
                         const BasicField<Real>& links);

/// Independent multiply-adds in registers, in double precision. Returns the flop done.
double run_multiply_adds(double flop);
/// The same in either precision. On a GPU the two may differ by far more than a factor of 2.
template <class Real>
double run_multiply_adds_in(double flop);

}  // namespace overlap
