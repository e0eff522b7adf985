#pragma once

#include <overlap/operators/observables/propagator.hpp>

// What a propagator asks of its arguments and of the memory.
namespace overlap::detail {

/// For the tables of Gaussian smearing, and for the values at each site that are summed.
constexpr double scratch_of_contractions = 1;

/// Null for another H.
const WilsonOperator* wilson_of(const OverlapOperator& d);

/// The spinors that the contractions take beside the scratch and the columns of one mass, if so
/// many sources are solved at every mass before the next ones.
double vectors_beside_one_mass(const PropagatorSettings& settings, int round, int together);

/// Throws the InputError that compute_propagator() describes.
void check_propagator(const OverlapOperator& d, const PropagatorSettings& settings,
                      const OverlapOperator* exact, const PropagatorHistory& history);

}  // namespace overlap::detail
