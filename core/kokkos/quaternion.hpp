#pragma once

#include <overlap/core/kokkos/colour.hpp>

namespace overlap::detail {

/// The SU(2) matrix [a b; -b* a*]. For U(1), b is 0.
template <class P>
struct Quaternion {
  ComplexPack<P> a, b;

  OVERLAP_INLINE Quaternion adjoint() const { return {conjugate(a), times_i(b, 2)}; }
  friend OVERLAP_INLINE Quaternion operator*(const Quaternion& p, const Quaternion& q) {
    return {p.a * q.a - p.b * conjugate(q.b), p.a * q.b + p.b * conjugate(q.a)};
  }
};

/// Multiplies m from the left by g, in the subgroup of these two rows.
template <class P, int N>
OVERLAP_INLINE void rotate_rows(ColourMatrix<P, N>& m, int i, int j, const Quaternion<P>& g) {
  OVERLAP_UNROLL
  for (int k = 0; k < N; ++k) {
    const ComplexPack<P> upper = add_product(g.a * m.at[i][k], g.b, m.at[j][k]);
    m.at[j][k] = add_product(conjugate(g.a) * m.at[j][k], times_i(conjugate(g.b), 2), m.at[i][k]);
    m.at[i][k] = copy_of(upper);
  }
}

}  // namespace overlap::detail
