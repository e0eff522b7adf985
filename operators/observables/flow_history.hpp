#pragma once

#include <optional>
#include <vector>

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// The energy and charge of energy.hpp along the Wilson flow.
struct FlowHistory {
  std::vector<double> times;  ///< from 0
  std::vector<double> energy;
  std::vector<double> charge;  ///< empty where none is defined
  std::optional<double> t0;    ///< as flow_scale() finds it
};

/// t0 is where t^2 E has this value.
constexpr double t2_energy_at_t0 = 0.3;
constexpr long most_flow_steps = 1000000;

/// The times after each step, from 0. The last step is cut short so that it ends at `until`.
/// Throws InputError unless `step` is above 0 and at most 1, and 0 to most_flow_steps are needed.
std::vector<double> flow_times(double step, double until);

/// Measures at each of flow_times(), on a WilsonFlow, whose work space it takes. Collective.
/// Throws as those two do.
FlowHistory measure_flow(const GaugeField& gauge, double step, double until);

/// The links at `until` alone, under the same conditions.
GaugeField flowed(const GaugeField& gauge, double step, double until);

/// The first time at which t^2 E reaches 0.3, on a cubic through the four nearest points; nothing
/// if it does not. The times must ascend. Throws InputError unless there is an energy for each.
std::optional<double> flow_scale(const std::vector<double>& times,
                                 const std::vector<double>& energy);

}  // namespace overlap
