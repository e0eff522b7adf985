#pragma once

#include <cmath>

#include <overlap/core/kokkos/pack.hpp>

namespace overlap::detail {

/// Real and imaginary parts are separate packs, so products are plain fused multiply-adds.
template <class P>
struct ComplexPack {
  P re, im;

  friend OVERLAP_INLINE ComplexPack operator+(const ComplexPack& a, const ComplexPack& b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend OVERLAP_INLINE ComplexPack operator-(const ComplexPack& a, const ComplexPack& b) {
    return {a.re - b.re, a.im - b.im};
  }
  friend OVERLAP_INLINE ComplexPack operator*(const ComplexPack& a, const ComplexPack& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
};

template <class P>
OVERLAP_INLINE ComplexPack<P> conjugate(const ComplexPack<P>& z) {
  return {z.re, -z.im};
}

template <class P, class Factor>
OVERLAP_INLINE ComplexPack<P> scaled(const ComplexPack<P>& z, const Factor& factor) {
  return {z.re * factor, z.im * factor};
}

/// sum + a b, as four fused multiply-adds.
template <class P>
OVERLAP_INLINE ComplexPack<P> add_product(const ComplexPack<P>& sum, const ComplexPack<P>& a,
                                          const ComplexPack<P>& b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/// i^power z.
template <class P>
OVERLAP_INLINE ComplexPack<P> times_i(const ComplexPack<P>& z, int power) {
  switch (power % 4) {
    case 0:
      return z;
    case 1:
      return {-z.im, z.re};
    case 2:
      return {-z.re, -z.im};
    default:
      return {z.im, -z.re};
  }
}

template <class P, int N>
struct ColourMatrix {
  ComplexPack<P> at[N][N];

  OVERLAP_INLINE const ComplexPack<P>& operator()(int row, int column) const {
    return at[row][column];
  }
};

/// Entry k of the last row of an SU(N) matrix, from the others, which `u(row, column)` gives.
template <int N, class Entry>
OVERLAP_INLINE auto implied_entry(const Entry& u, int k) {
  if constexpr (N == 2) {
    return times_i(conjugate(u(0, 1 - k)), k == 0 ? 2 : 0);
  } else {
    const int i = (k + 1) % 3;
    const int j = (k + 2) % 3;
    return add_product(conjugate(u(0, i)) * conjugate(u(1, j)), times_i(conjugate(u(0, j)), 2),
                       conjugate(u(1, i)));
  }
}

/// Fills in the last row of an SU(N) matrix from the others.
template <class P, int N>
OVERLAP_INLINE void complete_last_row([[maybe_unused]] ColourMatrix<P, N>& u) {
  if constexpr (N > 1) {
    OVERLAP_UNROLL
    for (int k = 0; k < N; ++k) u.at[N - 1][k] = implied_entry<N>(u, k);
  }
}

/// By how much that would change a real or imaginary part, at most; infinite for a NaN.
template <int N>
KOKKOS_INLINE_FUNCTION double last_row_change(const ColourMatrix<double, N>& stored) {
  ColourMatrix<double, N> completed = stored;
  complete_last_row(completed);
  double largest = 0;
  for (int j = 0; j < N; ++j) {
    const ComplexPack<double> change = completed.at[N - 1][j] - stored.at[N - 1][j];
    const bool is_number = fabs(change.re) + fabs(change.im) >= 0;
    largest = is_number ? fmax(largest, fmax(fabs(change.re), fabs(change.im))) : HUGE_VAL;
  }
  return largest;
}

/// a b, with either factor replaced by its adjoint.
template <bool AdjointA = false, bool AdjointB = false, class P, int N>
KOKKOS_INLINE_FUNCTION ColourMatrix<P, N> product(const ColourMatrix<P, N>& a,
                                                  const ColourMatrix<P, N>& b) {
  ColourMatrix<P, N> c;
  OVERLAP_UNROLL
  for (int entry = 0; entry < N * N; ++entry) {
    const int i = entry / N;
    const int j = entry % N;
    OVERLAP_UNROLL
    for (int k = 0; k < N; ++k) {
      const ComplexPack<P> left = AdjointA ? conjugate(a.at[k][i]) : a.at[i][k];
      const ComplexPack<P> right = AdjointB ? conjugate(b.at[j][k]) : b.at[k][j];
      c.at[i][j] = k == 0 ? left * right : add_product(c.at[i][j], left, right);
    }
  }
  return c;
}

template <class P, int N>
OVERLAP_INLINE void add_to(ColourMatrix<P, N>& sum, const ColourMatrix<P, N>& term) {
  for (int i = 0; i < N; ++i) {
    for (int j = 0; j < N; ++j) sum.at[i][j] = sum.at[i][j] + term.at[i][j];
  }
}

template <class P, int N>
OVERLAP_INLINE ComplexPack<P> trace(const ColourMatrix<P, N>& u) {
  ComplexPack<P> sum = u.at[0][0];
  for (int i = 1; i < N; ++i) sum = sum + u.at[i][i];
  return sum;
}

}  // namespace overlap::detail
