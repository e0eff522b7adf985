#pragma once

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
};

/// Fills in the last row of an SU(N) matrix from the others.
template <class P, int N>
OVERLAP_INLINE void complete_last_row([[maybe_unused]] ColourMatrix<P, N>& u) {
  if constexpr (N == 2) {
    u.at[1][0] = {-u.at[0][1].re, u.at[0][1].im};
    u.at[1][1] = conjugate(u.at[0][0]);
  } else if constexpr (N == 3) {
    OVERLAP_UNROLL
    for (int k = 0; k < 3; ++k) {
      const int i = (k + 1) % 3;
      const int j = (k + 2) % 3;
      u.at[2][k] = add_product(conjugate(u.at[0][i]) * conjugate(u.at[1][j]),
                               times_i(conjugate(u.at[0][j]), 2), conjugate(u.at[1][i]));
    }
  }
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
