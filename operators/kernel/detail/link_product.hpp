#pragma once

#include <overlap/core/kokkos/colour.hpp>
#include <overlap/operators/kernel/detail/registers.hpp>

namespace overlap::detail {

/// The colour vectors of some spins. Kernels copy them number by number, as g++ would call memcpy.
template <class P, int Spins, int N>
struct ColourVectors {
  ComplexPack<P> at[Spins][N];

  OVERLAP_INLINE const ComplexPack<P>& operator()(int spin, int colour) const {
    return at[spin][colour];
  }
  /// Real number k, counted as [spin][colour][real or imaginary part].
  OVERLAP_INLINE P& real(int k) {
    ComplexPack<P>& z = at[k / 2 / N][k / 2 % N];
    return k % 2 == 0 ? z.re : z.im;
  }
  OVERLAP_INLINE P real(int k) const {
    const ComplexPack<P>& z = at[k / 2 / N][k / 2 % N];
    return k % 2 == 0 ? z.re : z.im;
  }
};

/// Products of a stored link with colour vectors. Its entries are loaded as they are needed, and
/// conjugates are folded into the multiply-adds.
template <class P, int N, bool Compact>
class LinkProduct {
 public:
  static constexpr int rows = Compact ? N - 1 : N;

  /// Works out the last row of a compact SU(3) link, which is all that the object holds.
  template <class Stored>
  OVERLAP_INLINE explicit LinkProduct([[maybe_unused]] const Stored& stored) {
    if constexpr (Compact && N == 3) {
      Z a0 = held({stored(0, 0), stored(0, 1)});
      Z a1 = held({stored(1, 0), stored(1, 1)});
      Z a2 = held({stored(2, 0), stored(2, 1)});
      Z b0 = held({stored(3, 0), stored(3, 1)});
      Z b1 = held({stored(4, 0), stored(4, 1)});
      Z b2 = held({stored(5, 0), stored(5, 1)});
      set_difference(last_[0], a1, b2, a2, b1);
      set_difference(last_[1], a2, b0, a0, b2);
      set_difference(last_[2], a0, b1, a1, b0);
      keep_in_memory(last_);
    }
  }

  /// U v or U^dagger v. It asks for v(spin, colour) one colour at a time, so that only the result
  /// has to stay in registers.
  template <bool Adjoint, int Spins, class Stored, class Vectors>
  OVERLAP_INLINE ColourVectors<P, Spins, N> times(const Stored& stored, const Vectors& v) const {
    ColourVectors<P, Spins, N> sum;
    OVERLAP_UNROLL
    for (int j = 0; j < N; ++j) {
      Z x[Spins];
      OVERLAP_UNROLL
      for (int s = 0; s < Spins; ++s) x[s] = v(s, j);
      OVERLAP_UNROLL
      for (int i = 0; i < N; ++i) {
        const int row = Adjoint ? j : i;
        const int column = Adjoint ? i : j;
        // An implied entry is held as its conjugate; for SU(2), also less the sign of the first.
        const bool implied = row == rows;
        const int k = implied ? N - 1 - column : row * N + column;
        Z u = held(implied && N == 3 ? last_[column] : Z{stored(k, 0), stored(k, 1)});
        const bool minus_re = implied && N == 2 && column == 0;
        const bool minus_im = minus_re != (Adjoint != implied);
        OVERLAP_UNROLL
        for (int s = 0; s < Spins; ++s) {
          Z& z = sum.at[s][i];
          z = j == 0
                  ? scaled(x[s], minus_re ? -u.re : u.re)
                  : Z{plus(z.re, minus_re, u.re * x[s].re), plus(z.im, minus_re, u.re * x[s].im)};
          z = {plus(z.re, !minus_im, u.im * x[s].im), plus(z.im, minus_im, u.im * x[s].re)};
          // clang would put off the whole product until its use, and spill the link until then.
          if (j == N - 1) z = held(z);
        }
      }
    }
    return sum;
  }

 private:
  using Z = ComplexPack<P>;

  static OVERLAP_INLINE Z held(const Z& z) { return {in_register(z.re), in_register(z.im)}; }
  /// z = a b - c d.
  static OVERLAP_INLINE void set_difference(Z& z, const Z& a, const Z& b, const Z& c, const Z& d) {
    z.re = a.re * b.re - a.im * b.im - c.re * d.re + c.im * d.im;
    z.im = a.re * b.im + a.im * b.re - c.re * d.im - c.im * d.re;
  }
  static OVERLAP_INLINE P plus(const P& sum, bool minus, const P& term) {
    return minus ? sum - term : sum + term;
  }

  Z last_[N];
};

}  // namespace overlap::detail
