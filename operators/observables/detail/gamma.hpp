#pragma once

#include <overlap/core/kokkos/launch.hpp>

namespace overlap::detail {

/// A product of gamma matrices in four dimensions. Each row has one entry, a power of i.
struct Gamma {
  int column[4];
  int power[4];

  /// The entry of this row times z, or its conjugate times z.
  KOKKOS_INLINE_FUNCTION Kokkos::complex<double> times(int row, const Kokkos::complex<double>& z,
                                                       bool conjugates = false) const {
    const int turns = (conjugates ? 4 - power[row] : power[row]) % 4;
    const Kokkos::complex<double> turned =
        turns % 2 == 1 ? Kokkos::complex<double>(-z.imag(), z.real()) : z;
    return turns >= 2 ? -turned : turned;
  }
};

constexpr Gamma operator*(const Gamma& a, const Gamma& b) {
  Gamma product{};
  for (int row = 0; row < 4; ++row) {
    product.column[row] = b.column[a.column[row]];
    product.power[row] = (a.power[row] + b.power[a.column[row]]) % 4;
  }
  return product;
}

constexpr Gamma gamma_one{{0, 1, 2, 3}, {0, 0, 0, 0}};
constexpr Gamma gamma_x{{3, 2, 1, 0}, {1, 1, 3, 3}};
constexpr Gamma gamma_y{{3, 2, 1, 0}, {2, 0, 0, 2}};
constexpr Gamma gamma_z{{2, 3, 0, 1}, {1, 3, 3, 1}};
constexpr Gamma gamma_t{{2, 3, 0, 1}, {0, 0, 0, 0}};
constexpr Gamma gamma_5{{0, 1, 2, 3}, {0, 0, 2, 2}};

}  // namespace overlap::detail
