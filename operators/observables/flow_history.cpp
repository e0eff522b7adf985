#include <algorithm>
#include <cmath>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/gauge/wilson_flow.hpp>
#include <overlap/operators/observables/energy.hpp>
#include <overlap/operators/observables/flow_history.hpp>

namespace overlap {

std::vector<double> flow_times(double step, double until) {
  if (!(step > 0 && step <= 1))
    throw InputError("the flow's step must be above 0 and at most 1; it is " +
                     std::to_string(step));
  // A quotient that rounding has put just above a whole number needs no further step.
  const double steps = std::ceil(until / step * (1 - 1e-12));
  if (!(until >= 0 && steps <= most_flow_steps)) {
    throw InputError("the flow must end at a time from 0 to " + std::to_string(most_flow_steps) +
                     " of its steps");
  }
  std::vector<double> times(static_cast<std::size_t>(steps) + 1, until);
  for (std::size_t i = 0; i + 1 < times.size(); ++i) times[i] = static_cast<double>(i) * step;
  return times;
}

namespace {

/// Shows `look` the field at each of flow_times().
template <class Look>
GaugeField follow_flow(const GaugeField& gauge, double step, double until, GaugeAction action,
                       const Look& look) {
  const std::vector<double> times = flow_times(step, until);
  const auto steps = static_cast<long>(times.size()) - 1;
  WilsonFlow flow(gauge, action);
  look(flow.field());
  for (long done = 0; done < steps; ++done) {
    flow.advance(done + 1 < steps ? step : std::min(step, until - times[done]));
    look(flow.field());
    report_progress("flow", done + 1, steps);
  }
  return flow.field();
}

/// The cubic through the four points around an interval, and its slope.
struct LocalCubic {
  const std::vector<double>& times;
  const std::vector<double>& values;

  std::pair<double, double> at(double t, long after) const {
    const auto count = static_cast<long>(times.size());
    const long first = std::max(0L, std::min(after - 2, count - 4));
    const long end = std::min(count, first + 4);
    std::pair<double, double> sums;
    for (long i = first; i < end; ++i) {
      double term = values[i];
      double slope = 0;
      for (long j = first; j < end; ++j) {
        if (j == i) continue;
        slope = (slope * (t - times[j]) + term) / (times[i] - times[j]);
        term *= (t - times[j]) / (times[i] - times[j]);
      }
      sums = {sums.first + term, sums.second + slope};
    }
    return sums;
  }
};

/// The first time at which t^2 E, or t times its slope, rises through 0.3.
std::optional<double> first_passage(const std::vector<double>& times, std::vector<double> energy,
                                    bool is_of_slope) {
  if (times.size() != energy.size()) throw InputError("flow_scale needs an energy for each time");
  for (std::size_t i = 0; i < times.size(); ++i) energy[i] *= times[i] * times[i];
  const auto is_below = [&](double t, long after) {
    const auto [value, slope] = LocalCubic{times, energy}.at(t, after);
    return (is_of_slope ? t * slope : value) < t2_energy_at_t0;
  };
  const auto count = static_cast<long>(times.size());
  long after = 1;
  while (after < count &&
         !(is_below(times[after - 1], after - 1) && !is_below(times[after], after)))
    ++after;
  if (after >= count || !std::isfinite(energy[after])) return std::nullopt;
  double low = times[after - 1];
  double high = times[after];
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (is_below(middle, after) ? low : high) = middle;
  }
  return high;
}

}  // namespace

FlowHistory measure_flow(const GaugeField& gauge, double step, double until, GaugeAction action) {
  FlowHistory history{flow_times(step, until), {}, {}, {}};
  follow_flow(gauge, step, until, action, [&](const GaugeField& field) {
    const EnergyAndCharge now = energy_and_charge(field);
    history.energy.push_back(now.energy);
    if (now.charge) history.charge.push_back(*now.charge);
  });
  history.t0 = flow_scale(history.times, history.energy);
  history.w0 = slope_scale(history.times, history.energy);
  return history;
}

FlowErrors step_errors(const FlowHistory& history, const GaugeField& gauge, double step,
                       GaugeAction action) {
  const bool doubles =
      4 * step <= WilsonFlow::longest_stable_step(gauge.lattice().dimensions(), action);
  const FlowHistory other =
      measure_flow(gauge, doubles ? 2 * step : step / 2, history.times.back(), action);
  // The error falls as the cube of the step.
  const double share = doubles ? 1.0 / 7 : 8.0 / 7;
  const auto between = [&](std::optional<double> a, std::optional<double> b) {
    return a && b ? std::optional(share * std::abs(*a - *b)) : std::nullopt;
  };
  FlowErrors errors{0, {}, between(history.t0, other.t0), between(history.w0, other.w0)};
  if (!history.charge.empty()) errors.charge = between(history.charge.back(), other.charge.back());
  const FlowHistory& coarse = doubles ? other : history;
  const FlowHistory& fine = doubles ? history : other;
  for (std::size_t i = 0; i < coarse.times.size(); ++i) {
    const double energy = i + 1 < coarse.times.size() ? fine.energy.at(2 * i) : fine.energy.back();
    if (10 * coarse.times[i] >= coarse.times.back() && energy > 0)
      errors.energy = std::max(errors.energy, share * std::abs(coarse.energy[i] / energy - 1));
  }
  return errors;
}

GaugeField flowed(const GaugeField& gauge, double step, double until, GaugeAction action) {
  return follow_flow(gauge, step, until, action, [](const GaugeField&) {});
}

std::optional<double> flow_scale(const std::vector<double>& times,
                                 const std::vector<double>& energy) {
  return first_passage(times, energy, false);
}

std::optional<double> slope_scale(const std::vector<double>& times,
                                  const std::vector<double>& energy) {
  const std::optional<double> square = first_passage(times, energy, true);
  return square ? std::optional(std::sqrt(*square)) : std::nullopt;
}

}  // namespace overlap
