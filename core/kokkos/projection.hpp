#pragma once

#include <overlap/core/kokkos/group.hpp>

// The group's or unitary matrix W with the largest Re tr(W^dagger M), for an M of about the size of
// a link. No eigenvalue is needed, so equal singular values, as on unit links, do no harm.
namespace overlap::detail {

template <class P, int N>
struct Projected {
  ColourMatrix<P, N> link;
  /// 1 in a lane whose M is not finite, or so near a singular one that rounding would decide W.
  P failed;
};

/// With singular values this far below the largest, or below 1, half of the digits are lost.
constexpr double nearly_singular = 1e-8;

template <class P, class Mask>
OVERLAP_INLINE P one_unless(const Mask& holds) {
  return holds ? P{} : P{} + 1.0;
}

/// det(m)^* m^-dagger, which for a matrix of SU(N) is that matrix.
template <class P, int N>
OVERLAP_INLINE ColourMatrix<P, N> conjugate_cofactors(const ColourMatrix<P, N>& m) {
  ColourMatrix<P, N> c;
  OVERLAP_UNROLL
  for (int k = 0; k < N * N; ++k) {
    const auto later_rows = [&](int row, int column) {
      return copy_of(m((k / N + 1 + row) % N, column));
    };
    c.at[k / N][k % N] = times_i(implied_entry<N>(later_rows, k % N), N == 2 && k < 2 ? 2 : 0);
  }
  return c;
}

/// tr(a^dagger b).
template <class P, int N>
OVERLAP_INLINE ComplexPack<P> overlap_of(const ColourMatrix<P, N>& a, const ColourMatrix<P, N>& b) {
  ComplexPack<P> rows[N]{};
  OVERLAP_UNROLL
  for (int k = 0; k < N * N; ++k)
    rows[k % N] = add_product(rows[k % N], conjugate(a(k / N, k % N)), b(k / N, k % N));
  for (int i = 1; i < N; ++i) rows[0] = rows[0] + rows[i];
  return rows[0];
}

/// For one or two colours, W is a multiple of M or of M + phase adj(M)^dagger.
template <bool Special, class P, int N>
OVERLAP_INLINE Projected<P, N> project_small(ColourMatrix<P, N> m) {
  const P floor = nearly_singular * (1.0 + real_overlap(m, m));
  P failed{};
  if constexpr (N == 2) {
    ComplexPack<P> phase{P{} + 1.0, P{}};
    if constexpr (!Special) {
      const ComplexPack<P> det = m(0, 0) * m(1, 1) - m(0, 1) * m(1, 0);
      const P least = nearly_singular * floor * real_overlap(m, m);
      failed = one_unless<P>(squared_size(det) > least);
      phase = scaled(det, 1.0 / square_root(squared_size(det)));
    }
    const ColourMatrix<P, N> cofactors = conjugate_cofactors(m);
    for (int k = 0; k < N * N; ++k)
      m.at[k / N][k % N] = add_product(m(k / N, k % N), phase, cofactors(k / N, k % N));
  }
  const P size2 = real_overlap(m, m) * (1.0 / N);
  const P factor = 1.0 / square_root(size2);
  for (int k = 0; k < N * N; ++k) m.at[k / N][k % N] = scaled(m(k / N, k % N), factor);
  return {m, size2 > nearly_singular * floor ? failed : P{} + 1.0};
}

/// At the maximum over SU(3), W^dagger M = S + i lambda with a Hermitian S and a number lambda.
/// With t = tr S and k = (t^2 - tr S^2) / 2 - lambda^2, the invariants of M are
///
///     Im det M = lambda k,   |M|^2 = t^2 + lambda^2 - 2 k,
///     |adj M|^2 = k^2 - 2 k lambda^2 - 2 t Re det M.
///
/// They leave one equation for k, which has one positive root unless the maximum is not unique.
template <class P>
struct MaximumOfTrace {
  P size2, cofactors2;
  ComplexPack<P> det;
  P k{}, t{}, lambda{};

  OVERLAP_INLINE void follow_k() {
    lambda = det.im / k;
    const P t2 = 2.0 * k + size2 - lambda * lambda;
    t = square_root(t2 > P{} ? t2 : P{});
  }

  /// Newton's method within a bracket. A lane stops by itself, which keeps its bits its own.
  OVERLAP_INLINE void solve() {
    constexpr int most_steps = 200;
    P low{};
    P high = square_root(3.0 * cofactors2);
    k = high;
    high *= 1 + 1e-12;
    const P negligible = 1e-16 * size2;
    auto open = k > negligible;
    for (int step = 0; step < most_steps && in_any_lane(open); ++step) {
      follow_k();
      const P excess = k * (k - 2.0 * lambda * lambda) - 2.0 * t * det.re - cofactors2;
      low = excess < P{} ? k : low;
      high = excess < P{} ? high : k;
      const P newton = k - excess * k * t / (2.0 * (k + lambda * lambda) * (k * t - det.re));
      const auto inside = newton >= low && newton <= high && t > P{};
      const P halved = low > 0.1 * high ? 0.5 * (low + high) : 0.8 * low + 0.2 * high;
      const P next = inside ? newton : halved;
      const P change = (next - k) * (next - k);
      const P enough = (inside ? 1e-18 * k : 1e-30 * k) * k;
      k = open ? next : k;
      open = open && change > enough && k > negligible;
    }
    k = open ? P{} : k;
    follow_k();
  }
};

/// By Cayley and Hamilton, (t k - Re det M) W = (k + |M|^2) M - M M^dagger M + (t + i lambda) adj
/// M^dagger. For U(3) the same holds once the phase of det M is taken out, and lambda is then 0.
template <bool Special, class P>
OVERLAP_INLINE Projected<P, 3> project_3x3(const ColourMatrix<P, 3>& m) {
  const ColourMatrix<P, 3> cofactors = conjugate_cofactors(m);
  const P size2 = real_overlap(m, m);
  // From adj adj M = det(M) M, which keeps its digits when two singular values are small.
  const ComplexPack<P> det = scaled(overlap_of(m, conjugate_cofactors(cofactors)), 1.0 / size2);
  const P det_size = Special ? P{} : square_root(squared_size(det));
  MaximumOfTrace<P> best{size2, real_overlap(cofactors, cofactors),
                         Special ? det : ComplexPack<P>{det_size, P{}}};
  best.solve();
  const P divisor = best.t * best.k - best.det.re;
  const P inverse = 1.0 / divisor;
  const ComplexPack<P> of_cofactors = scaled(
      Special ? ComplexPack<P>{best.t, best.lambda} : scaled(det, best.t / det_size), inverse);
  const P of_m = (best.k + size2) * inverse;

  const ColourMatrix<P, 3> cubed = product(product<false, true>(m, m), m);
  ColourMatrix<P, 3> w{};
  OVERLAP_UNROLL
  for (int k = 0; k < (Special ? 6 : 9); ++k) {
    w.at[k / 3][k % 3] =
        add_product(scaled(m(k / 3, k % 3), of_m) - scaled(cubed(k / 3, k % 3), inverse),
                    of_cofactors, cofactors(k / 3, k % 3));
  }
  if constexpr (Special) {
    orthonormalise_rows<1>(w);
    complete_last_row(w);
  }
  const P least = nearly_singular * (1.0 + best.t);
  const auto sure = divisor > least * size2 && best.k > 1e-13 * size2 &&
                    (Special ? best.t > least : det_size > least * best.k);
  return {w, one_unless<P>(sure)};
}

/// Into U(1) or SU(N) if `Special`, and else into U(N), where W = M (M^dagger M)^(-1/2).
template <bool Special, class P, int N>
OVERLAP_KERNEL_BODY Projected<P, N> nearest_link(const ColourMatrix<P, N>& m) {
  if constexpr (N == 3) {
    return project_3x3<Special>(m);
  } else {
    return project_small<Special>(m);
  }
}

}  // namespace overlap::detail
