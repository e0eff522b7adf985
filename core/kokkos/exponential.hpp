#pragma once

#include <overlap/core/kokkos/colour.hpp>

namespace overlap::detail {

/// exp(x) for an x in the algebra of U(1), SU(2) or SU(3) whose norm is at most 1. By Cayley and
/// Hamilton, x^3 = linear x + constant, so Taylor's series is summed on three numbers.
template <class P, int N>
OVERLAP_INLINE ColourMatrix<P, N> small_exponential(const ColourMatrix<P, N>& x, const P& norm2) {
  using Z = ComplexPack<P>;
  constexpr int order = 18;
  const ColourMatrix<P, N> square = product(x, x);
  const P linear = norm2 * (N == 1 ? -1 : -0.5);
  P constant_im{};
  if constexpr (N == 3) {
    OVERLAP_UNROLL
    for (int k = 0; k < N * N; ++k) constant_im += (square(k / N, k % N) * x(k % N, k / N)).im;
    constant_im *= 1.0 / 3;
  }
  double coefficient = 1;
  for (int k = 2; k <= order; ++k) coefficient /= k;
  Z of_one{P{} + coefficient, P{}};
  Z of_x{};
  Z of_square{};
  OVERLAP_UNROLL
  for (int k = order; k > 0; --k) {
    coefficient *= k;
    const Z of_cube = of_square;
    of_square = of_x;
    of_x = of_one + scaled(of_cube, linear);
    of_one = {(k > 2 ? coefficient : 1) - of_cube.im * constant_im, of_cube.re * constant_im};
  }
  ColourMatrix<P, N> sum;
  OVERLAP_UNROLL
  for (int k = 0; k < N * N; ++k) {
    const Z rest = add_product(of_x * x(k / N, k % N), of_square, square(k / N, k % N));
    sum.at[k / N][k % N] = k / N == k % N ? rest + of_one : copy_of(rest);
  }
  return sum;
}

/// exp(x) for any x in the algebra. Each lane is halved and squared as often as it needs itself, so
/// that its bits do not depend on the others.
template <class P, int N>
OVERLAP_KERNEL_BODY ColourMatrix<P, N> exponential(ColourMatrix<P, N> x) {
  constexpr int most_halvings = 60;  // ends the loop for an infinity
  const P one = P{} + 1.0;
  P norm2 = real_overlap(x, x);
  P scale = one;
  for (int i = 0; i < most_halvings && in_any_lane(norm2 > one); ++i) {
    const P half = norm2 > one ? 0.5 * one : one;
    scale *= half;
    norm2 *= half * half;
    for (int k = 0; k < N * N; ++k) x.at[k / N][k % N] = scaled(x.at[k / N][k % N], half);
  }
  ColourMatrix<P, N> result = small_exponential(x, norm2);
  while (in_any_lane(scale < one)) {
    const ColourMatrix<P, N> square = product(result, result);
    for (int k = 0; k < N * N; ++k) {
      ComplexPack<P>& z = result.at[k / N][k % N];
      z.re = scale < one ? square(k / N, k % N).re : z.re;
      z.im = scale < one ? square(k / N, k % N).im : z.im;
    }
    scale += scale;
  }
  return result;
}

}  // namespace overlap::detail
