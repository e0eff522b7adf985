#pragma once

#include <overlap/drivers/values/json.hpp>
#include <overlap/operators/observables/propagator.hpp>

namespace overlap::drivers {

Json propagator_columns(const PropagatorSettings& wanted, const Propagator& propagator);
/// About the slices whose errors are above what was asked for.
std::vector<std::string> slice_warnings(const PropagatorSettings& wanted,
                                        const Propagator& propagator, bool has_enough_poles);

}  // namespace overlap::drivers
