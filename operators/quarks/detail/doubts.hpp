#pragma once

#include <string>
#include <vector>

#include <overlap/operators/observables/propagator.hpp>

// Warnings about results that may not be what they seem.
namespace overlap::detail {

/// A value whose relative error may be above this counts as noise.
constexpr double noise_level = 1e-2;

/// About eigenvalues that may or may not be zero.
std::vector<std::string> zero_mode_warnings(const OverlapSpectrum& spectrum);
/// Unless the links are in Landau gauge, as vertices need. Collective.
std::vector<std::string> gauge_warnings(const GaugeField& links);
/// About the slices whose errors are above what was asked for.
std::vector<std::string> slice_warnings(const PropagatorSettings& wanted,
                                        const Propagator& propagator, bool has_enough_poles);

}  // namespace overlap::detail
