#pragma once

#include <overlap/operators/kernel/detail/sweep_data.hpp>

namespace overlap::detail {

/// Adds the clover term to a strip's sum of hops, since D_W has both with the factor -kappa.
/// clover_term.hpp describes the blocks.
template <class Data>
class CloverProduct {
 public:
  using P = typename Data::P;
  using Total = P[2 * Data::entries];

  static OVERLAP_HOT_BODY void add(Total& total, const Data& data, long strip, long before) {
    const Blocks blocks(data.clover, strip);
    const Spinor psi(data.in, strip, before);
    OVERLAP_UNROLL
    for (int spin = 0; spin < 2 * half; ++spin) {
      forget_loads();
      add_spin(total, blocks, psi, spin);
    }
  }

 private:
  using Z = ComplexPack<P>;
  using Spinor = typename Data::Spinor;
  using Blocks = typename Data::CloverBlocks;
  static constexpr int half = Data::half;
  static constexpr int n = Data::entries / 2 / half;
  static constexpr int block_reals = clover_block_reals(Data::dimensions, n);

  /// The colours of one spin stay in registers, while psi and the block stream past.
  static OVERLAP_INLINE void add_spin(Total& total, const Blocks& blocks, const Spinor& psi,
                                      int spin) {
    const int first = Data::dimensions == 4 ? spin / half * block_reals : 0;
    const auto real = [&](int k) { return in_register(blocks((first + k) / 2, (first + k) % 2)); };
    const bool is_second = spin % 2 == 1;
    Z sum[n];
    OVERLAP_UNROLL
    for (int i = 0; i < n; ++i) sum[i] = {total[2 * (spin * n + i)], total[2 * (spin * n + i) + 1]};
    OVERLAP_UNROLL
    for (int j = 0; j < n; ++j) {
      const Z x{in_register(psi(spin * n + j, 0)), in_register(psi(spin * n + j, 1))};
      OVERLAP_UNROLL
      for (int i = 0; i < n; ++i) {
        const int above = i < j ? i * n + j : j * n + i;
        const int below = i < j ? j * n + i : i * n + j;
        add_real(sum[i], is_second, real(above), x);
        if (i != j) add_imaginary(sum[i], is_second != (i < j), real(below), x);
      }
    }
    OVERLAP_UNROLL
    for (int j = 0; j < (half == 2 ? n : 0); ++j) {
      const Z x{in_register(psi((spin ^ 1) * n + j, 0)), in_register(psi((spin ^ 1) * n + j, 1))};
      OVERLAP_UNROLL
      for (int i = 0; i < n; ++i) {
        const int k = n * n + 2 * (is_second ? j * n + i : i * n + j);
        add_real(sum[i], false, real(k), x);
        add_imaginary(sum[i], is_second, real(k + 1), x);
      }
    }
    OVERLAP_UNROLL
    for (int i = 0; i < n; ++i) {
      total[2 * (spin * n + i)] = sum[i].re;
      total[2 * (spin * n + i) + 1] = sum[i].im;
    }
  }

  static OVERLAP_INLINE void add_real(Z& sum, bool minus, const P& factor, const Z& x) {
    sum = minus ? sum - scaled(x, factor) : sum + scaled(x, factor);
  }
  static OVERLAP_INLINE void add_imaginary(Z& sum, bool minus, const P& factor, const Z& x) {
    sum = minus ? Z{sum.re + factor * x.im, sum.im - factor * x.re}
                : Z{sum.re - factor * x.im, sum.im + factor * x.re};
  }
};

}  // namespace overlap::detail
