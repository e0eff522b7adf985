#include <fmt/format.h>

#include <overlap/drivers/tasks/flow.hpp>
#include <overlap/drivers/tasks/flow_results.hpp>
#include <overlap/operators/observables/energy.hpp>
#include <overlap/operators/observables/flow_history.hpp>

namespace overlap::drivers {
namespace {

struct WantedFlow {
  WantedFlow(Bench& bench, const Settings& settings)
      : step(settings.of_tasks.at("flow.step")), until(settings.of_tasks.at("flow.until")) {
    if (const auto text =
            flow_step_warning("flow.step", step, bench.gauge().lattice().dimensions()))
      bench.current.warnings.push_back(*text);
  }

  double step, until;
};

void run_flow(Bench& bench, const Settings& settings, const Outputs& /*outputs*/) {
  const WantedFlow wanted(bench, settings);
  FlowHistory history;
  bench.current.seconds =
      seconds_of([&] { history = measure_flow(bench.gauge(), wanted.step, wanted.until); });
  bench.current.columns = flow_columns(history);
}

}  // namespace

Json flow_columns(const FlowHistory& history) {
  const bool is_charged = !history.charge.empty();
  return {{"flow_times", history.times},
          {"energy", history.energy},
          {"charge", is_charged ? Json(history.charge) : Json()},
          {"t0", history.t0 ? Json(*history.t0) : Json()},
          {"flowed_charge", is_charged ? Json(history.charge.back()) : Json()}};
}

void require_charge(const char* key, const FieldShape& shape) {
  refuse_if(!has_charge(shape.dimensions(), shape.colours), key,
            fmt::format("{} needs 4 dimensions, or U(1) in 2; {} in {} has no charge", key,
                        group_name(shape.colours), shape.dimensions()));
}

void add_flowed_charge(Bench& bench, const Settings& settings) {
  const WantedFlow wanted(bench, settings);
  Json& row = bench.current.columns;
  const double seconds = seconds_of([&] {
    const GaugeField field = flowed(bench.gauge(), wanted.step, wanted.until);
    row["flowed_charge"] = energy_and_charge(field).charge.value_or(NAN);
  });
  row["flow_seconds"] = seconds;
}

double flow_steps_of(const Settings& settings) {
  return settings.of_tasks.at("flow.until").get<double>() /
         settings.of_tasks.at("flow.step").get<double>();
}

Task flow_task() {
  Task task;
  task.name = "flow";
  task.keys = {{"flow.step", number(1e-6, 1), 0.02}, {"flow.until", number(0, 1e6), 1.0}};
  task.complete = [](Json& values, const Json& /*scanned*/) {
    const double steps = values["flow.until"].get<double>() / values["flow.step"].get<double>();
    refuse_if(steps > most_flow_steps, "flow.until",
              fmt::format("flow.until is {:.0f} times flow.step, and the limit is {}", steps,
                          most_flow_steps));
  };
  task.flows = [](const Settings&) { return true; };
  task.forecast = [](const Settings& settings, const FieldShape&, const KernelOutlook&) {
    Forecast forecast;
    forecast.measured_flow_steps = flow_steps_of(settings);
    return forecast;
  };
  task.uses_operator = false;
  task.run = run_flow;
  task.columns = {"t0", "flowed_charge"};
  task.table = flow_table;
  task.summarise = summarise_flow;
  task.mean_columns = {"t0", "charge_squared", "charge_susceptibility"};
  task.doubts = flow_doubts;
  task.mean_tables = [](const Json& result) { return std::vector{mean_flow_table(result)}; };
  task.finding = flow_finding;
  task.figures = flow_figures;
  return task;
}

}  // namespace overlap::drivers
