#pragma once

#include <overlap/core/kokkos/colour.hpp>

namespace overlap::detail {

/// A link in registers, for products with vectors. A compact link's last row is worked out entry by
/// entry as it is needed, and conjugates are folded into the multiply-adds.
template <class P, int N, bool Compact>
class LinkProduct {
 public:
  using Z = ComplexPack<P>;
  static constexpr int rows = Compact ? N - 1 : N;

  template <class Stored>
  OVERLAP_INLINE explicit LinkProduct(const Stored& stored) {
    OVERLAP_UNROLL
    for (int k = 0; k < rows * N; ++k) u_[k / N][k % N] = {stored(k, 0), stored(k, 1)};
  }

  /// Entry i of U v or of U^dagger v.
  template <bool Adjoint>
  OVERLAP_INLINE Z times(int i, const Z (&v)[N]) const {
    Z sum{};
    OVERLAP_UNROLL
    for (int j = 0; j < N; ++j) {
      const int row = Adjoint ? j : i;
      const int column = Adjoint ? i : j;
      const bool implied = row == rows;
      const Z u = implied ? implied_entry(column) : u_[implied ? 0 : row][column];
      const bool negated = implied && N == 2 && column == 0;
      const bool im_negated = negated != (Adjoint != implied);
      sum.re = j == 0    ? (negated ? -u.re : u.re) * v[j].re
               : negated ? sum.re - u.re * v[j].re
                         : sum.re + u.re * v[j].re;
      sum.im = j == 0    ? (negated ? -u.re : u.re) * v[j].im
               : negated ? sum.im - u.re * v[j].im
                         : sum.im + u.re * v[j].im;
      sum.re = im_negated ? sum.re + u.im * v[j].im : sum.re - u.im * v[j].im;
      sum.im = im_negated ? sum.im - u.im * v[j].re : sum.im + u.im * v[j].re;
    }
    return sum;
  }

 private:
  /// The conjugate of the last row's entry; for SU(2), less the sign of the first.
  OVERLAP_INLINE Z implied_entry(int column) const {
    if constexpr (N == 3) {
      const Z& a = u_[0][(column + 2) % 3];
      const Z& b = u_[1][(column + 1) % 3];
      const Z first = u_[0][(column + 1) % 3] * u_[1][(column + 2) % 3];
      return {first.re - a.re * b.re + a.im * b.im, first.im - a.re * b.im - a.im * b.re};
    } else {
      return u_[0][N - 1 - column];
    }
  }

  Z u_[rows][N];
};

}  // namespace overlap::detail
