#pragma once

#include <overlap/core/fields/gauge_field.hpp>

// c_sw sum_(mu < nu) gamma_mu gamma_nu F_munu is one Hermitian block for each chirality. With four
// spins a block is [B O; O^dagger -B] in spin, and with two it is B. A site stores B as N^2 real
// numbers, with the imaginary parts below the diagonal, and then O row after row. Only in 4D is
// the second block stored: in 3D it equals the first, and in 2D it is its negative.
namespace overlap::detail {

constexpr int clover_block_reals(int dimensions, int colours) {
  return (dimensions == 2 ? 1 : 3) * colours * colours;
}
/// Complex numbers, each of which holds two of those reals.
constexpr int clover_entries(int dimensions, int colours) {
  return ((dimensions == 4 ? 2 : 1) * clover_block_reals(dimensions, colours) + 1) / 2;
}

/// In the layout of the links. Collective; throws MemoryError.
Field clover_term(const GaugeField& gauge, double c_sw);

}  // namespace overlap::detail
