#pragma once

#include <cmath>
#include <cstdint>

#include <overlap/core/kokkos/pack.hpp>

#ifdef KOKKOS_ENABLE_HIP
#define R123_CUDA_DEVICE __host__ __device__
#define R123_USE_SSE 0
#elif defined(KOKKOS_ENABLE_CUDA)
#define R123_CUDA_DEVICE __host__ __device__
#endif
#include <Random123/philox.h>

namespace overlap::detail {

/// Keeps apart the numbers drawn from one seed for different ends.
enum class Purpose : std::uint8_t {
  source,
  hot_start,
  heat_bath,
  start_vector,
  z2_source,
  momentum
};

/// Counter-based (Philox): the numbers depend on the key alone, not on lanes, threads or ranks.
class RandomStream {
 public:
  RandomStream() = default;
  KOKKOS_INLINE_FUNCTION RandomStream(std::uint64_t seed, Purpose purpose, std::uint64_t item,
                                      std::uint32_t step)
      : key_{{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U)}},
        counter_{{0, step, static_cast<std::uint32_t>(item),
                  static_cast<std::uint32_t>(item >> 32U) | static_cast<std::uint32_t>(purpose)
                                                                << 24U}} {}

  struct Pair {
    double first, second;
  };

  /// Two numbers, uniform in (0, 1).
  OVERLAP_INLINE Pair uniform() {
    const philox4x32_ctr_t bits = philox4x32_R(10, counter_, key_);
    ++counter_.v[0];
    return {to_unit(bits.v[0], bits.v[1]), to_unit(bits.v[2], bits.v[3])};
  }

  /// The stream as it is after so many calls of uniform().
  KOKKOS_INLINE_FUNCTION RandomStream after(std::uint32_t calls) const {
    RandomStream later = *this;
    later.counter_.v[0] += calls;
    return later;
  }

  /// Two standard normal numbers.
  KOKKOS_INLINE_FUNCTION Pair normal() {
    const Pair u = uniform();
    const double radius = sqrt(-2 * log(u.first));
    return {radius * cos(two_pi * u.second), radius * sin(two_pi * u.second)};
  }

 private:
  static KOKKOS_INLINE_FUNCTION double to_unit(std::uint64_t high, std::uint64_t low) {
    return (static_cast<double>(static_cast<std::int64_t>(high << 20U | low >> 12U)) + 0.5) *
           0x1p-52;
  }

  philox4x32_key_t key_{};
  philox4x32_ctr_t counter_{};
};

}  // namespace overlap::detail
