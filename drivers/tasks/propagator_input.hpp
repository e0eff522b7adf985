#pragma once

#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/observables/propagator.hpp>

// The keys under `propagator`. The functions are those of Task.
namespace overlap::drivers {

std::vector<Key> propagator_keys();
void complete_propagator(Json& values, const Json& scanned);
void check_propagator_input(const Settings& settings, const FieldShape& shape);

/// Its memory is the key's, which the sign function has yet to take its part of.
PropagatorSettings propagator_settings(const Settings& settings);
/// Its memory, cut to most of what the machine has left, but not below what the solver needs.
double memory_within_the_machine(const PropagatorSettings& wanted, const SpinorSpace& spinors);

}  // namespace overlap::drivers
