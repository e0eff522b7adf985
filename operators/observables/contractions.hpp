#pragma once

#include <cstdint>
#include <vector>

#include <overlap/core/fields/spinors.hpp>

// Correlators in four dimensions from the columns of a quark propagator, as docs/propagators.md
// defines them. Each returns a sum for each time slice of the lattice, is collective, and takes one
// double a site. Each throws InputError for another lattice, or unless it gets so many single
// spinors.
namespace overlap {

enum class Meson : std::uint8_t { pseudoscalar, scalar, vector, axial, axial_t };
constexpr int meson_count = 5;
constexpr const char* meson_names[meson_count]{"pseudoscalar", "scalar", "vector", "axial",
                                               "axial_t"};

/// What one colour of the source gives, from its four spins.
std::vector<double> contract_meson(const SpinorSpace& spinors, Meson meson,
                                   const std::vector<Field>& spins);

/// For SU(3), from all twelve columns in the order [spin][colour]. The slices before `source_slice`
/// are reached across the boundary, where each quark takes `boundary_phase`.
std::vector<double> contract_nucleon(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                     int source_slice, Complex boundary_phase);

}  // namespace overlap
