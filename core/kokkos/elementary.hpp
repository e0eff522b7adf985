#pragma once

#include <overlap/core/kokkos/colour.hpp>

// Functions of whole packs, to a few roundings. No portable library has them for vector types.
namespace overlap::detail {

/// Of positive, normal numbers.
template <class P>
OVERLAP_INLINE P logarithm(const P& x) {
  if constexpr (std::is_arithmetic_v<P>) {
    return log(x);
  } else {
    // x = 2^exponent m, with m from sqrt(1/2) to sqrt(2), and log m = 2 artanh s.
    using Bits = Pack<std::uint64_t, lanes_in<P>>;
    constexpr std::uint64_t of_one = 0x3FF0000000000000;
    constexpr std::uint64_t of_root_half = 0x3FE6A09E667F3BCD;
    constexpr std::uint64_t of_2_to_52 = 0x4330000000000000;
    const Bits biased = ((Bits)x + (of_one - of_root_half)) >> 52U;
    const P m = (P)((Bits)x + of_one - (biased << 52U));
    const P exponent = (P)(biased | of_2_to_52) - (0x1p52 + 1023);
    const P s = (m - 1.0) / (m + 1.0);
    P series{};
    OVERLAP_UNROLL
    for (int k = 21; k > 0; k -= 2) series = series * (s * s) + 2.0 / k;
    return exponent * 0.6931471805599453094 + s * series;
  }
}

/// exp(2 pi i turns), for turns from 0 to 1.
template <class P>
OVERLAP_INLINE ComplexPack<P> on_unit_circle(const P& turns) {
  // Taylor's series at a quarter of the angle from half a turn, which is then squared twice.
  const P angle = (turns - 0.5) * (two_pi / 4);
  P cosine = P{} + 1.0;
  P sine = cosine;
  OVERLAP_UNROLL
  for (int k = 16; k > 0; k -= 2) {
    cosine = 1.0 - cosine * (angle * angle * (1.0 / (k * (k - 1))));
    sine = 1.0 - sine * (angle * angle * (1.0 / (k * (k + 1))));
  }
  const ComplexPack<P> quarter{cosine, sine * angle};
  const ComplexPack<P> half = quarter * quarter;
  return times_i(half * half, 2);
}

}  // namespace overlap::detail
