#pragma once

#include <overlap/core/kokkos/colour.hpp>

namespace overlap::detail {

template <class P>
OVERLAP_INLINE P square_root(P x) {
  OVERLAP_UNROLL
  for (int lane = 0; lane < lanes_in<P>; ++lane) set_lane(x, lane, sqrt(lane_of(x, lane)));
  return x;
}

/// Makes the rows orthonormal, and for SU(N) the determinant 1. Rows that may be nearly parallel
/// need two `Rounds`. The last row of SU(N) is left as it is.
template <int Rounds, class P, int N>
OVERLAP_INLINE void orthonormalise_rows(ColourMatrix<P, N>& u) {
  OVERLAP_UNROLL
  for (int row = 0; row < (N == 3 ? 2 : 1); ++row) {
    for (int round = 0; round < Rounds * row; ++round) {
      ComplexPack<P> overlap{};
      for (int j = 0; j < N; ++j)
        overlap = add_product(overlap, conjugate(u.at[0][j]), u.at[row][j]);
      for (int j = 0; j < N; ++j) u.at[row][j] = u.at[row][j] - overlap * u.at[0][j];
    }
    P norm2{};
    for (int j = 0; j < N; ++j) norm2 += (conjugate(u.at[row][j]) * u.at[row][j]).re;
    const P factor = 1.0 / square_root(norm2);
    for (int j = 0; j < N; ++j) u.at[row][j] = scaled(u.at[row][j], factor);
  }
}

/// Gram-Schmidt on any independent rows.
template <class P, int N>
OVERLAP_KERNEL_BODY void project_on_group(ColourMatrix<P, N>& u) {
  orthonormalise_rows<2>(u);
  complete_last_row(u);
}

}  // namespace overlap::detail
