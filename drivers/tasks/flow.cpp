#include <fmt/format.h>

#include <overlap/drivers/tasks/flow.hpp>
#include <overlap/drivers/tasks/flow_results.hpp>
#include <overlap/operators/observables/energy.hpp>
#include <overlap/operators/observables/flow_history.hpp>

namespace overlap::drivers {
namespace {

struct WantedFlow {
  WantedFlow(Bench& bench, const Settings& settings)
      : step(settings.of_tasks.at("flow.step")),
        until(settings.of_tasks.at("flow.until")),
        action(flow_action_of(settings)) {
    if (const auto text =
            flow_step_warning("flow.step", step, bench.gauge().lattice().dimensions(), action))
      bench.current.warnings.push_back(*text);
  }

  double step, until;
  GaugeAction action;
};

void run_flow(Bench& bench, const Settings& settings, const Outputs& /*outputs*/) {
  const WantedFlow wanted(bench, settings);
  bench.current.seconds =
      seconds_of([&] { bench.current.columns = flow_columns(bench.gauge(), settings); });
}

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

}  // namespace

GaugeAction flow_action_of(const Settings& settings) {
  return named_among<GaugeAction>(gauge_action_names, settings.of_tasks.at("flow.action"));
}

void check_flow(const Settings& settings, const FieldShape& shape) {
  try {
    check_gauge_action(flow_action_of(settings), shape.dimensions());
  } catch (const InputError& error) {
    throw KeyError("flow.action", std::string("flow.action: ") + error.what());
  }
}

Json flow_columns(const GaugeField& gauge, const Settings& settings) {
  const double step = settings.of_tasks.at("flow.step");
  const GaugeAction action = flow_action_of(settings);
  const FlowHistory history = measure_flow(gauge, step, settings.of_tasks.at("flow.until"), action);
  const bool is_charged = !history.charge.empty();
  Json columns{{"flow_times", history.times},
               {"energy", history.energy},
               {"charge", is_charged ? Json(history.charge) : Json()},
               {"t0", or_null(history.t0)},
               {"w0", or_null(history.w0)},
               {"flowed_charge", is_charged ? Json(history.charge.back()) : Json()}};
  if (settings.of_tasks.at("flow.step_error") == false) return columns;
  const FlowErrors errors = step_errors(history, gauge, step, action);
  columns.update(Json{{"energy_step_error", errors.energy},
                      {"charge_step_error", or_null(errors.charge)},
                      {"t0_step_error", or_null(errors.t0)},
                      {"w0_step_error", or_null(errors.w0)}});
  return columns;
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
    const GaugeField field = flowed(bench.gauge(), wanted.step, wanted.until, wanted.action);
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
  task.keys = {{"flow.step", number(1e-6, 1), 0.02},
               {"flow.until", number(0, 1e6), 1.0},
               {"flow.action", one_of({"wilson", "symanzik"}), "wilson"},
               {"flow.step_error", boolean(), false}};
  task.complete = [](Json& values, const Json& /*scanned*/) {
    const double steps = values["flow.until"].get<double>() / values["flow.step"].get<double>();
    refuse_if(steps > most_flow_steps, "flow.until",
              fmt::format("flow.until is {:.0f} times flow.step, and the limit is {}", steps,
                          most_flow_steps));
  };
  task.flows = [](const Settings&) { return true; };
  task.forecast = [](const Settings& settings, const FieldShape&, const KernelOutlook&) {
    Forecast forecast;
    forecast.measured_flow_steps =
        flow_steps_of(settings) * (settings.of_tasks.at("flow.step_error") == true ? 2 : 1);
    return forecast;
  };
  task.uses_operator = false;
  task.run = run_flow;
  task.columns = {
      "t0", "t0_step_error", "w0", "w0_step_error", "flowed_charge", "energy_step_error"};
  task.table = flow_table;
  task.summarise = summarise_flow;
  task.mean_columns = {"t0", "w0", "charge_squared", "charge_susceptibility"};
  task.doubts = flow_doubts;
  task.mean_tables = [](const Json& result) { return std::vector{mean_flow_table(result)}; };
  task.finding = flow_finding;
  task.figures = flow_figures;
  return task;
}

}  // namespace overlap::drivers
