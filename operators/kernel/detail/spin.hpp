#pragma once

#include <overlap/operators/kernel/detail/link_product.hpp>

namespace overlap::detail {

/// The projectors 1 - gamma_mu of the forward hops, for D dimensions. Those of the backward hops,
/// 1 + gamma_mu, have the opposite signs.
///
/// gamma_mu is [0 A; A^dagger 0] with one entry, a power of i, in each row of A. So each real
/// number of a projected spinor's upper half is that of psi plus `sign` times one from psi's lower
/// half, and the transpose of that rule gives back the lower half.
template <int D, int N, class Real>
struct SpinProjectors {
  static constexpr int half = D == 2 ? 1 : 2;

  struct Term {
    long place;  ///< of the first colour in psi, as 2 entry + part; part 0 is real and 1 imaginary
    Real sign;
  };
  /// [mu][upper spin][part]
  Term terms[D][half][2]{};

  constexpr SpinProjectors() {
    constexpr int powers_in_4d[4][2]{{1, 1}, {2, 0}, {1, 3}, {0, 0}};
    for (int mu = 0; mu < D; ++mu) {
      for (int s = 0; s < half; ++s) {
        const int power = ((D == 2 ? 3 * mu : powers_in_4d[mu][s]) + 2) % 4;
        const int spin = half + (D > 2 && mu < 2 ? 1 - s : s);
        terms[mu][s][0] = {2 * N * spin + power % 2, Real(power == 1 || power == 2 ? -1 : 1)};
        terms[mu][s][1] = {2 * N * spin + 1 - power % 2, Real(power >= 2 ? -1 : 1)};
      }
    }
  }

  /// Where the compiler knows the direction, the sign costs no multiplication.
  static OVERLAP_INLINE const Term& term(long mu, int spin, int part) {
    static constexpr SpinProjectors projectors;
    return projectors.terms[mu][spin][part];
  }
};

/// Some upper spins of a spinor, and the lower numbers that a direction pairs with theirs. Real
/// numbers are counted as in ColourVectors.
template <int D, int N, int Spins, class Real, class Spinor, bool Backward>
class SpinPairs {
 public:
  using P = Pack<Real, lanes_for<Real>>;

  OVERLAP_INLINE SpinPairs(const Spinor& psi, long mu, int first_spin)
      : psi_(psi), mu_(mu), first_spin_(first_spin) {}

  OVERLAP_INLINE P& upper(int k) const { return psi_(first_spin_ * N + k / 2, k % 2); }
  OVERLAP_INLINE P& lower(int k) const { return psi_.from(term(k).place)(k / 2 % N); }
  /// That of the forward hop.
  OVERLAP_INLINE Real sign(int k) const { return term(k).sign; }

  /// An entry of the projected spinor.
  OVERLAP_INLINE ComplexPack<P> operator()(int spin, int colour) const {
    const int k = 2 * (spin * N + colour);
    return {projected(k), projected(k + 1)};
  }
  OVERLAP_INLINE ColourVectors<P, Spins, N> projected() const {
    ColourVectors<P, Spins, N> h;
    OVERLAP_UNROLL
    for (int k = 0; k < Spins * N; ++k) h.at[k / N][k % N] = (*this)(k / N, k % N);
    return h;
  }

 private:
  OVERLAP_INLINE const auto& term(int k) const {
    return SpinProjectors<D, N, Real>::term(mu_, first_spin_ + k / (2 * N), k % 2);
  }
  OVERLAP_INLINE P projected(int k) const {
    return Backward ? upper(k) - sign(k) * lower(k) : upper(k) + sign(k) * lower(k);
  }

  Spinor psi_;
  long mu_;
  int first_spin_;
};

}  // namespace overlap::detail
