#pragma once

#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/observables/propagator.hpp>

// The keys under `propagator`. The functions are those of Task.
namespace overlap::drivers {

std::vector<Key> propagator_keys();
void complete_propagator(Json& values, const Json& scanned);
void check_propagator_input(const Settings& settings, const FieldShape& shape);

PropagatorSettings propagator_settings(const Settings& settings);

}  // namespace overlap::drivers
