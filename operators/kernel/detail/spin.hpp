#pragma once

namespace overlap::detail {

/// The projectors 1 - gamma_mu (hop 2 mu) and 1 + gamma_mu (hop 2 mu + 1), for D dimensions.
///
/// gamma_mu is [0 A; A^dagger 0] with one entry, a power of i, in each row of A. So each real
/// number of a projected spinor's upper half is that of psi plus `sign` times one from psi's lower
/// half, and the transpose of that rule gives back the lower half.
template <int D, int N, class Real>
struct SpinProjectors {
  static constexpr int half = D == 2 ? 1 : 2;

  struct Term {
    int place;  ///< of the first colour in psi, as 2 entry + part; part 0 is real and 1 imaginary
    Real sign;
  };
  /// [hop][upper spin][part]
  Term terms[2 * D][half][2]{};

  constexpr SpinProjectors() {
    constexpr int powers_in_4d[4][2]{{1, 1}, {2, 0}, {1, 3}, {0, 0}};
    for (int hop = 0; hop < 2 * D; ++hop) {
      const int mu = hop / 2;
      for (int s = 0; s < half; ++s) {
        const int power = ((D == 2 ? 3 * mu : powers_in_4d[mu][s]) + (hop % 2 == 0 ? 2 : 0)) % 4;
        const int spin = half + (D > 2 && mu < 2 ? 1 - s : s);
        terms[hop][s][0] = {2 * N * spin + power % 2, Real(power == 1 || power == 2 ? -1 : 1)};
        terms[hop][s][1] = {2 * N * spin + 1 - power % 2, Real(power >= 2 ? -1 : 1)};
      }
    }
  }
};

}  // namespace overlap::detail
