#pragma once

#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/observables/flow_history.hpp>

namespace overlap::drivers {

GaugeAction flow_action_of(const Settings& settings);
/// Throws KeyError unless that action has a meaning on fields of this shape.
void check_flow(const Settings& settings, const FieldShape& shape);
/// Runs the flow of these settings.
Json flow_columns(const GaugeField& gauge, const Settings& settings);
/// Throws KeyError unless there is a charge on fields of this shape.
void require_charge(const char* key, const FieldShape& shape);
/// Adds `flowed_charge`, the charge of the unsmeared links at flow.until, and `flow_seconds`.
void add_flowed_charge(Bench& bench, const Settings& settings);

double flow_steps_of(const Settings& settings);

}  // namespace overlap::drivers
