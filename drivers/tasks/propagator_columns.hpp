#pragma once

#include <overlap/core/io/npy.hpp>
#include <overlap/drivers/values/json.hpp>
#include <overlap/operators/observables/propagator.hpp>

namespace overlap::drivers {

Json propagator_columns(const PropagatorSettings& wanted, const Propagator& propagator,
                        int dimensions);
/// Those of the solutions, before the lattice's.
io::Shape axes_of_solutions(const PropagatorSettings& wanted, const SpinorSpace& spinors);

}  // namespace overlap::drivers
