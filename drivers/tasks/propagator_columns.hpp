#pragma once

#include <overlap/drivers/values/json.hpp>
#include <overlap/operators/observables/propagator.hpp>

namespace overlap::drivers {

Json propagator_columns(const PropagatorSettings& wanted, const Propagator& propagator);

}  // namespace overlap::drivers
