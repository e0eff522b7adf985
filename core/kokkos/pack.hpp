#pragma once

#include <cstdint>
#include <type_traits>

#include <overlap/core/runtime/target.hpp>

#if defined(__AVX2__) && !defined(OVERLAP_ON_GPU)
#include <immintrin.h>
#endif

#if defined(__clang__) || defined(__CUDA_ARCH__)
#define OVERLAP_UNROLL _Pragma("unroll")
#define OVERLAP_KEEP_LOOP _Pragma("unroll 1")
#elif defined(__CUDACC__)
#define OVERLAP_UNROLL
#define OVERLAP_KEEP_LOOP
#else
#define OVERLAP_UNROLL _Pragma("GCC unroll 32")
#define OVERLAP_KEEP_LOOP _Pragma("GCC unroll 1")
#endif

// Kokkos 3.4 forces inlining for g++ only if told the architecture.
#define OVERLAP_INLINE __attribute__((always_inline)) KOKKOS_INLINE_FUNCTION

#define OVERLAP_RARELY(condition) (__builtin_expect((condition) ? 1 : 0, 0) != 0)

// On a CPU a large kernel body is compiled once, for all of its launches.
#ifdef OVERLAP_ON_GPU
#define OVERLAP_KERNEL_BODY KOKKOS_INLINE_FUNCTION
#else
#define OVERLAP_KERNEL_BODY __attribute__((noinline))
#endif

// The same for the hot kernel, in which a call on a GPU would save its registers to memory.
#ifdef OVERLAP_ON_GPU
#define OVERLAP_HOT_BODY OVERLAP_INLINE
#else
#define OVERLAP_HOT_BODY OVERLAP_KERNEL_BODY
#endif

namespace overlap::detail {

constexpr double two_pi = 6.283185307179586476925;

template <class Real, int Lanes>
struct PackType {
  // NOLINTNEXTLINE(modernize-use-using): g++ drops the attribute from a dependent alias
  typedef Real type __attribute__((vector_size(sizeof(Real) * Lanes)));
};
template <class Real>
struct PackType<Real, 1> {
  using type = Real;
};

/// The same number at `Lanes` sites. Arithmetic works lane by lane, also with plain numbers.
template <class Real, int Lanes>
using Pack = typename PackType<Real, Lanes>::type;

/// An integer as wide as Real, as a shuffle wants it.
template <class Real>
using LaneIndex = std::conditional_t<sizeof(Real) == 8, std::int64_t, std::int32_t>;

template <class P>
OVERLAP_INLINE auto lane_of(const P& pack, [[maybe_unused]] int lane) {
  if constexpr (std::is_arithmetic_v<P>) {
    return pack;
  } else {
    return pack[lane];
  }
}

template <class P, class Real>
OVERLAP_INLINE void set_lane(P& pack, [[maybe_unused]] int lane, Real value) {
  if constexpr (std::is_arithmetic_v<P>) {
    pack = value;
  } else {
    pack[lane] = value;
  }
}

template <class P>
constexpr int lanes_in = sizeof(P) /
                         sizeof(decltype(lane_of(P{}, 0)));  // NOLINT(bugprone-sizeof-*)

template <class P>
OVERLAP_INLINE double sum_of_lanes(const P& pack) {
  auto sum = lane_of(pack, 0);
  OVERLAP_UNROLL
  for (int lane = 1; lane < lanes_in<P>; ++lane) sum += lane_of(pack, lane);
  return sum;
}

/// Whether a comparison of packs holds in any lane. `holds ? a : b` chooses lane by lane.
template <class Mask>
OVERLAP_INLINE bool in_any_lane(const Mask& holds) {
  bool any = false;
  OVERLAP_UNROLL
  for (int lane = 0; lane < lanes_in<Mask>; ++lane) any |= lane_of(holds, lane) != 0;
  return any;
}

/// Lane l of the result is lane source[l] of `pack`.
template <class P, class Indices>
OVERLAP_INLINE P shuffle(const P& pack, [[maybe_unused]] const Indices& source) {
  if constexpr (std::is_arithmetic_v<P>) {
    return pack;
  } else {
#if defined(__clang__) || defined(OVERLAP_ON_GPU)
    P result{};
    OVERLAP_UNROLL
    for (int lane = 0; lane < lanes_in<P>; ++lane) result[lane] = pack[source[lane]];
    return result;
#else
    return __builtin_shuffle(pack, source);
#endif
  }
}

/// AVX2 moves only 32-bit words at will, and compilers would work those out from the lanes for each
/// pack anew. Narrower vectors have so few lanes that they are best moved whole.
template <class P>
using ShuffleWord =
    std::conditional_t<sizeof(P) == 16 && lanes_in<P> == 2, std::int64_t, std::int32_t>;
template <class P>
constexpr int words_in = lanes_in<P> > 1 ? sizeof(P) / sizeof(ShuffleWord<P>) : 1;
template <class P>
using ShuffleWords = Pack<ShuffleWord<P>, words_in<P>>;

/// Word w of the result is word source[w] of `pack`.
template <class P>
OVERLAP_INLINE P shuffle_words(const P& pack, [[maybe_unused]] const ShuffleWords<P>& source) {
  if constexpr (std::is_arithmetic_v<P>) {
    return pack;
  } else {
#if defined(__AVX512F__) && !defined(OVERLAP_ON_GPU)
    if constexpr (sizeof(P) == 64)
      return (P)_mm512_maskz_permutexvar_ps(0xFFFF, (__m512i)source, (__m512)pack);
#endif
#if defined(__AVX2__) && !defined(OVERLAP_ON_GPU)
    if constexpr (sizeof(P) == 32)
      return (P)_mm256_permutevar8x32_ps((__m256)pack, (__m256i)source);
#endif
    return (P)shuffle((ShuffleWords<P>)pack, source);
  }
}

}  // namespace overlap::detail
