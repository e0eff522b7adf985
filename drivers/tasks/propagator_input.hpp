#pragma once

#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/drivers/values/key.hpp>
#include <overlap/operators/observables/propagator.hpp>

// The keys under `propagator`.
namespace overlap::drivers {

std::vector<Key> propagator_keys();
void complete_propagator(Json& values, const Json& scanned);
/// Without the vectors of a file source. Throws KeyError for two-point functions that such a
/// lattice does not have.
PropagatorSettings propagator_settings(const Settings& settings, const FieldShape& shape);
/// Gives it those vectors, if it is such a source, and takes them out of its memory.
void read_source_file(PropagatorSettings& wanted, const std::string& path,
                      const SpinorSpace& spinors);
/// The file of the source if it is the same on every field; else empty.
std::string fixed_source_file(const Settings& settings);
/// The spinors that the task needs, with those of a file source.
double propagator_vectors(const Settings& settings, const FieldShape& shape);
void check_propagator_input(const Settings& settings, const FieldShape& shape);

}  // namespace overlap::drivers
