#pragma once

#include <overlap/core/detail/colour.hpp>

namespace overlap::detail {

/// gamma_mu is [0 A; A^dagger 0], and row s of A has one entry: i^power in column `partner`.
/// Hop 2 mu carries 1 - gamma_mu and hop 2 mu + 1 carries 1 + gamma_mu; `power` includes that sign.
template <int D>
struct Spin {
  static constexpr int half = D == 2 ? 1 : 2;

  static OVERLAP_INLINE constexpr int partner(int hop, int s) { return D > 2 && hop < 4 ? 1 - s : s; }

  static OVERLAP_INLINE constexpr int power(int hop, int s) {
    const int mu = hop / 2;
    const int of_gamma = D == 2 ? 3 * mu : mu == 0 ? 1 : mu == 1 ? 2 - 2 * s : mu == 2 ? 1 + 2 * s : 0;
    return (of_gamma + (hop % 2 == 0 ? 2 : 0)) % 4;
  }
};

/// [spin][colour]. The upper half of (1 +- gamma_mu) psi determines the lower.
template <class P, int Spins, int N>
struct SpinColour {
  ComplexPack<P> at[Spins][N];
};

}  // namespace overlap::detail
