#pragma once

#include <overlap/core/kokkos/elementary.hpp>
#include <overlap/core/kokkos/group.hpp>
#include <overlap/core/kokkos/quaternion.hpp>
#include <overlap/core/kokkos/random.hpp>

namespace overlap::detail {

/// A phase with density exp(strength cos phi), by rejection from a flat or a Gaussian density.
/// The switch is near the strength at which the second way starts to accept more.
KOKKOS_INLINE_FUNCTION ComplexPack<double> draw_u1(double strength, RandomStream& random) {
  const double curvature = strength < 1 ? 0 : 8 * strength / (two_pi * two_pi);
  while (true) {
    const RandomStream::Pair u = random.uniform();
    const double phi =
        strength < 1 ? two_pi * (u.first - 0.5) : random.normal().first / sqrt(2 * curvature);
    const double half_sine = sin(phi / 2);
    if (fabs(phi) <= two_pi / 2 &&
        log(u.second) <= curvature * phi * phi - 2 * strength * half_sine * half_sine)
      return {cos(phi), sin(phi)};
  }
}

/// Below this strength Creutz's way accepts more, and above it Kennedy and Pendleton's.
constexpr double strong_staples = 2;

/// 1 - tr / 2 of an SU(2) matrix with density exp(strength tr / 2).
KOKKOS_INLINE_FUNCTION double draw_drop(double strength, RandomStream& random) {
  while (true) {
    const RandomStream::Pair u = random.uniform();
    if (strength < strong_staples) {
      const double drop =
          strength < 1e-100 ? 2 * u.first : -log1p(u.first * expm1(-2 * strength)) / strength;
      if (u.second * u.second <= drop * (2 - drop)) return drop;
    } else {
      const RandomStream::Pair v = random.uniform();
      const double cosine = cos(two_pi / 4 * v.first);
      const double drop = -(log(u.first) + cosine * cosine * log(v.second)) / strength;
      if (u.second * u.second <= 1 - drop / 2) return drop;
    }
  }
}

/// Two uniform numbers for each lane, as a complex one.
template <class P>
OVERLAP_INLINE ComplexPack<P> uniform_pairs(const RandomStream* streams,
                                            std::uint32_t calls_before) {
  ComplexPack<P> pairs{};
  OVERLAP_UNROLL
  for (int lane = 0; lane < lanes_in<P>; ++lane) {
    const RandomStream::Pair u = streams[lane].after(calls_before).uniform();
    set_lane(pairs.re, lane, u.first);
    set_lane(pairs.im, lane, u.second);
  }
  return pairs;
}

/// Such matrices, each lane from a stream of its own. The first try of draw_drop() is made on the
/// whole pack, as it nearly always succeeds.
template <class P>
OVERLAP_INLINE Quaternion<P> draw_su2(const P& strength, const RandomStream* streams) {
  const ComplexPack<P> u = uniform_pairs<P>(streams, 0);
  const ComplexPack<P> v = uniform_pairs<P>(streams, 1);
  ComplexPack<P> direction = uniform_pairs<P>(streams, 2);
  const P cosine = on_unit_circle(0.25 * v.re).re;
  P drop = -(logarithm(u.re) + cosine * cosine * logarithm(v.im)) / strength;
  const auto is_open = strength < strong_staples || u.im * u.im > 1.0 - 0.5 * drop;
  OVERLAP_KEEP_LOOP
  for (int lane = 0; lane < lanes_in<P>; ++lane) {
    if (lane_of(is_open, lane) == 0) continue;
    RandomStream random = streams[lane].after(lane_of(strength, lane) < strong_staples ? 0 : 2);
    set_lane(drop, lane, draw_drop(lane_of(strength, lane), random));
    const RandomStream::Pair later = random.uniform();
    set_lane(direction.re, lane, later.first);
    set_lane(direction.im, lane, later.second);
  }
  const P radius = square_root(drop * (2.0 - drop));
  const P height = 2.0 * direction.re - 1.0;
  return {{1.0 - drop, radius * height},
          scaled(on_unit_circle(direction.im), radius * square_root(1.0 - height * height))};
}

}  // namespace overlap::detail
