#pragma once

#include <overlap/core/kokkos/group.hpp>
#include <overlap/core/kokkos/random.hpp>

namespace overlap::detail {

/// The SU(2) matrix [a b; -b* a*]. For U(1), b is 0.
template <class P>
struct Quaternion {
  ComplexPack<P> a, b;

  OVERLAP_INLINE Quaternion adjoint() const { return {conjugate(a), times_i(b, 2)}; }
  friend OVERLAP_INLINE Quaternion operator*(const Quaternion& p, const Quaternion& q) {
    return {p.a * q.a - p.b * conjugate(q.b), p.a * q.b + p.b * conjugate(q.a)};
  }
};

/// A phase with density exp(strength cos phi), by rejection from a flat or a Gaussian density.
/// Here and below, the switch is near the strength at which the second way starts to accept more.
KOKKOS_INLINE_FUNCTION Quaternion<double> draw_u1(double strength, RandomStream& random) {
  const double curvature = strength < 1 ? 0 : 8 * strength / (two_pi * two_pi);
  while (true) {
    const RandomStream::Pair u = random.uniform();
    const double phi =
        strength < 1 ? two_pi * (u.first - 0.5) : random.normal().first / sqrt(2 * curvature);
    const double half_sine = sin(phi / 2);
    if (fabs(phi) <= two_pi / 2 &&
        log(u.second) <= curvature * phi * phi - 2 * strength * half_sine * half_sine)
      return {{cos(phi), sin(phi)}, {}};
  }
}

/// An SU(2) matrix with density exp(strength tr / 2): Creutz's way if weak, else
/// Kennedy and Pendleton's.
KOKKOS_INLINE_FUNCTION Quaternion<double> draw_su2(double strength, RandomStream& random) {
  double drop = 0;  // 1 - tr / 2
  for (bool accepted = false; !accepted;) {
    const RandomStream::Pair u = random.uniform();
    if (strength < 2) {
      drop = strength < 1e-100 ? 2 * u.first : -log1p(u.first * expm1(-2 * strength)) / strength;
      accepted = u.second * u.second <= drop * (2 - drop);
    } else {
      const RandomStream::Pair v = random.uniform();
      const double cosine = cos(two_pi / 4 * v.first);
      drop = -(log(u.first) + cosine * cosine * log(v.second)) / strength;
      accepted = u.second * u.second <= 1 - drop / 2;
    }
  }
  const RandomStream::Pair direction = random.uniform();
  const double radius = sqrt(drop * (2 - drop));
  const double height = 2 * direction.first - 1;
  const double across = radius * sqrt(1 - height * height);
  return {{1 - drop, radius * height},
          {across * cos(two_pi * direction.second), across * sin(two_pi * direction.second)}};
}

}  // namespace overlap::detail
