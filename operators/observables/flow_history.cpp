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
GaugeField follow_flow(const GaugeField& gauge, double step, double until, const Look& look) {
  const std::vector<double> times = flow_times(step, until);
  const auto steps = static_cast<long>(times.size()) - 1;
  WilsonFlow flow(gauge);
  look(flow.field());
  for (long done = 0; done < steps; ++done) {
    flow.advance(done + 1 < steps ? step : std::min(step, until - times[done]));
    look(flow.field());
    report_progress("flow", done + 1, steps);
  }
  return flow.field();
}

}  // namespace

FlowHistory measure_flow(const GaugeField& gauge, double step, double until) {
  FlowHistory history{flow_times(step, until), {}, {}, {}};
  follow_flow(gauge, step, until, [&](const GaugeField& field) {
    const EnergyAndCharge now = energy_and_charge(field);
    history.energy.push_back(now.energy);
    if (now.charge) history.charge.push_back(*now.charge);
  });
  history.t0 = flow_scale(history.times, history.energy);
  return history;
}

GaugeField flowed(const GaugeField& gauge, double step, double until) {
  return follow_flow(gauge, step, until, [](const GaugeField&) {});
}

std::optional<double> flow_scale(const std::vector<double>& times,
                                 const std::vector<double>& energy) {
  if (times.size() != energy.size()) throw InputError("flow_scale needs an energy for each time");
  const auto count = static_cast<long>(times.size());
  const auto excess = [&](long i) { return times[i] * times[i] * energy[i] - t2_energy_at_t0; };
  long after = 1;
  while (after < count && !(excess(after - 1) < 0 && excess(after) >= 0)) ++after;
  if (after >= count) return std::nullopt;

  const long first = std::max(0L, std::min(after - 2, count - 4));
  const long end = std::min(count, first + 4);
  const auto interpolated = [&](double t) {
    double sum = 0;
    for (long i = first; i < end; ++i) {
      double term = excess(i);
      for (long j = first; j < end; ++j)
        term *= j == i ? 1 : (t - times[j]) / (times[i] - times[j]);
      sum += term;
    }
    return sum;
  };
  double low = times[after - 1];
  double high = times[after];
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (interpolated(middle) < 0 ? low : high) = middle;
  }
  return high;
}

}  // namespace overlap
