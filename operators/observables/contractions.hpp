#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <overlap/operators/observables/gamma.hpp>
#include <overlap/operators/observables/slice_sums.hpp>

// Correlators from the columns of quark propagators, as docs/propagators.md defines them. Each is
// collective, and its work space is less than a spinor. Each throws InputError for a lattice that
// does not have it, or unless it gets so many single spinors.
namespace overlap {

/// As gamma_named() takes them.
struct GammaPair {
  std::string sink, source;
};

/// tr[gamma5 Gamma_sink G_1 Gamma_source^dagger gamma5 G_2^dagger], with a channel for each pair.
/// It is what one colour of the source gives, from the spins of both propagators.
SliceSums contract_mesons(const SpinorSpace& spinors, const std::vector<GammaPair>& gammas,
                          const std::vector<Field>& first, const std::vector<Field>& second,
                          const Projection& projection = {});

/// One channel, in 4D SU(3), from all twelve columns in the order [spin][colour]. The slices before
/// the origin's are reached across the boundary, where each quark takes `boundary_phase`.
SliceSums contract_nucleon(const SpinorSpace& spinors, const std::vector<Field>& columns,
                           const Projection& projection, Complex boundary_phase);
/// The same at one site, from 12 x 12 matrices. The last is the quark that has the nucleon's spin.
Complex nucleon_of(const Matrix& first, const Matrix& second, const Matrix& third);

// In four dimensions and at rest. These give a sum for each slice, from the lattice's first.

enum class Meson : std::uint8_t { pseudoscalar, scalar, vector, axial, axial_t };
constexpr int meson_count = 5;
constexpr const char* meson_names[meson_count]{"pseudoscalar", "scalar", "vector", "axial",
                                               "axial_t"};
/// Those that it is the mean of.
std::vector<GammaPair> gammas_of(Meson meson);

/// What one colour of the source gives, from its four spins.
std::vector<double> contract_meson(const SpinorSpace& spinors, Meson meson,
                                   const std::vector<Field>& spins);
std::vector<double> contract_nucleon(const SpinorSpace& spinors, const std::vector<Field>& columns,
                                     int source_slice, Complex boundary_phase);

}  // namespace overlap
