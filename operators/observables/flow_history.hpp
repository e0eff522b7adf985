#pragma once

#include <optional>
#include <vector>

#include <overlap/operators/gauge/gauge_action.hpp>

namespace overlap {

/// The energy and charge of energy.hpp along the gradient flow.
struct FlowHistory {
  std::vector<double> times;  ///< from 0
  std::vector<double> energy;
  std::vector<double> charge;  ///< empty where none is defined
  std::optional<double> t0;    ///< as flow_scale() finds it
  std::optional<double> w0{};  ///< as slope_scale() finds it
};

/// What the size of the steps adds to a history, as estimated from a second flow with other steps.
struct FlowErrors {
  double energy;  ///< the largest relative one from a tenth of the last time on
  std::optional<double> charge, t0, w0;  ///< the first at the last time
};

/// t0 is where t^2 E has this value.
constexpr double t2_energy_at_t0 = 0.3;
constexpr long most_flow_steps = 1000000;

/// The times after each step, from 0. The last step is cut short so that it ends at `until`.
/// Throws InputError unless `step` is above 0 and at most 1, and 0 to most_flow_steps are needed.
std::vector<double> flow_times(double step, double until);

/// Measures at each of flow_times(), on a WilsonFlow, whose work space it takes. Collective.
/// Throws as those two do.
FlowHistory measure_flow(const GaugeField& gauge, double step, double until,
                         GaugeAction action = GaugeAction::wilson);
/// For a history that those arguments gave. The second flow has half as many steps if that is
/// safely stable, and else twice as many.
FlowErrors step_errors(const FlowHistory& history, const GaugeField& gauge, double step,
                       GaugeAction action = GaugeAction::wilson);

/// The links at `until` alone, under the same conditions.
GaugeField flowed(const GaugeField& gauge, double step, double until,
                  GaugeAction action = GaugeAction::wilson);

/// The first time at which t^2 E reaches 0.3, on a cubic through the four nearest points; nothing
/// if it does not. The times must ascend. Throws InputError unless there is an energy for each.
std::optional<double> flow_scale(const std::vector<double>& times,
                                 const std::vector<double>& energy);
/// w0, whose square is the first time at which t d/dt (t^2 E) reaches 0.3; in the same way.
std::optional<double> slope_scale(const std::vector<double>& times,
                                  const std::vector<double>& energy);

}  // namespace overlap
