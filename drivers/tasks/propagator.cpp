#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>
#include <overlap/drivers/tasks/propagator_results.hpp>
#include <overlap/drivers/tasks/solve_log.hpp>
#include <overlap/drivers/tasks/vector_notes.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap::drivers {
namespace {

/// All that a solution depends on beyond its tolerance.
Json identity_of_solves(const Quarks& quarks, const Settings& settings, const SignFunction& sign) {
  Json identity = Json::parse(quarks.identity());
  for (const auto& key : settings.of_tasks.items()) {
    const bool is_means = key.key() == "propagator.memory" || key.key() == "propagator.deflate";
    if (key.key().rfind("propagator.", 0) == 0 && !is_means) identity[key.key()] = key.value();
  }
  if (identity["propagator.source.type"] == "z2" && settings.gauge.streams == Streams::of_field)
    identity["noise"] = "of the field";
  if (!sign.has_enough_poles()) identity["too_few_poles"] = sign.poles();
  return identity;
}

io::ArrayNotes propagator_notes(const Quarks& quarks, const Settings& settings,
                                const PropagatorSettings& wanted) {
  io::ArrayNotes notes =
      vector_notes("D(m)^-1 b for each mass, source spin and source colour", quarks.identity());
  Json source = Json::object();
  for (const auto& key : settings.of_tasks.items()) {
    if (key.key().rfind("propagator.source.", 0) == 0)
      source[key.key().substr(key.key().rfind('.') + 1)] = key.value();
  }
  notes.texts.emplace_back("source", json_text(source));
  notes.lists.emplace_back("masses", wanted.masses);
  return notes;
}

/// Passes each solution on to the vector file and the log. The time for that is not the solver's.
Propagator solve_and_write(Bench& bench, const Settings& settings, const Outputs& outputs,
                           Quarks& quarks, const SignFunction& sign,
                           const PropagatorSettings& wanted) {
  const SpinorSpace& spinors = quarks.spinors();
  const Meter meter(quarks.kernel());
  Effort writing;
  std::optional<SolveLog> log;
  std::optional<io::SpinorFile> file;
  const auto write_vector = [&](int mass, int source, const Field& solution) {
    if (file) file->write(static_cast<std::uint64_t>(mass) * spinors.entries() + source, solution);
  };
  writing.seconds += seconds_of([&] {
    if (!outputs.vectors.empty()) {
      file.emplace(
          outputs.vectors, spinors,
          io::Shape{wanted.masses.size(), static_cast<std::uint64_t>(spinors.lattice().spins()),
                    static_cast<std::uint64_t>(spinors.colours())},
          propagator_notes(quarks, settings, wanted));
    }
    log.emplace(outputs.solves,
                outputs.solves.empty() ? Json() : identity_of_solves(quarks, settings, sign),
                spinors, file || wanted.mesons || wanted.nucleon);
    if (!outputs.resumes) return remove_solve_log(outputs.solves);
    log->recall(static_cast<int>(wanted.masses.size()), write_vector);
  });

  PropagatorHistory history;
  history.known = [&](int mass, int source) { return log->known(mass, source); };
  history.fetch = [&](int mass, int source, const Field& to) { log->fetch(mass, source, to); };
  history.keep = [&](int mass, int source, const SolvedSource& solved, const Field& solution) {
    Effort spent = meter.read();
    spent.add(writing, -1);
    writing.seconds += seconds_of([&] {
      write_vector(mass, source, solution);
      log->keep(mass, source, solved, solution, spent);
    });
  };
  Propagator propagator = quarks.propagator(wanted, history);
  if (file)
    writing.seconds += seconds_of([&] { outputs.put(outputs.vectors, [&] { file->commit(); }); });

  bench.count_effort(writing, -1);
  bench.count_effort(log->earlier_effort());
  bench.current.columns["solves_resumed"] = log->recalled();
  bench.current.warnings.insert(bench.current.warnings.end(), log->warnings.begin(),
                                log->warnings.end());
  return propagator;
}

void run_propagator(Bench& bench, const Settings& settings, const Outputs& outputs) {
  const PropagatorSettings wanted = propagator_settings(settings);
  Quarks& quarks = bench.quarks(settings);
  bench.begin_work_space();
  const SignFunction sign =
      bench.plan(settings, demand_of_propagator(wanted, quarks.spinors().entries()));
  Propagator propagator;
  bench.time([&] { propagator = solve_and_write(bench, settings, outputs, quarks, sign, wanted); });
  const QuarkReport report = bench.note_report();
  bench.current.columns["sign_calls"] = report.sign_calls;
  bench.current.columns.update(propagator_columns(wanted, propagator));
  // If no sign function has run at the plan's full accuracy, the plan's tolerance stands for it.
  bench.note_error_bound(sign,
                         report.error_bound > 0 ? report.error_bound : sign.settings().tolerance);
}

Forecast forecast_of_propagator(const Settings& settings, const FieldShape& shape,
                                const KernelOutlook& outlook) {
  const PropagatorSettings wanted = propagator_settings(settings);
  const SignDemand demand = demand_of_propagator(wanted, shape.entries());
  const SignForecast sign = forecast_sign(settings, shape, outlook, demand);
  const double lightest = *std::min_element(wanted.masses.begin(), wanted.masses.end());
  const double lightness =
      std::log(tuning::mass_of_slow_modes / std::clamp(lightest, 1e-4, tuning::mass_of_slow_modes));
  const double of_coarse_space =
      tuning::vectors_of_lighter_mass * lightness *
      std::sqrt(std::min(1.0, shape.rows() / tuning::rows_at_16_to_the_4));
  // The sloppy products have a copy of the deflated modes.
  const double of_solver =
      wanted.solver == PropagatorSolver::plain ? 0 : sign.mode_vectors / 2 + of_coarse_space;
  // Room for that is kept free, and mostly stays so.
  const double of_tighter_sign = vectors_of_a_tighter_sign(1);
  Forecast forecast = sign.with(demand.workload * (1 + tuning::time_of_lighter_mass * lightness),
                                demand.vectors - of_tighter_sign + of_solver);
  if (wanted.deflate > 0)
    forecast.sweeps += sign.sweeps * demand_of_modes(wanted.deflate, 1e-6).workload;
  forecast.vectors = std::min(forecast.vectors, vectors_in(wanted.memory, shape));
  forecast.spinors_written = static_cast<double>(wanted.masses.size()) * shape.entries();
  return forecast;
}

}  // namespace

Task propagator_task() {
  Task task;
  task.name = "propagator";
  task.keys = propagator_keys();
  task.complete = complete_propagator;
  task.check = check_propagator_input;
  task.sign_tolerance = [](const Settings& settings) {
    return std::optional(propagator_settings(settings).tolerance / propagator_over_sign_tolerance);
  };
  task.vectors = [](const Settings& settings, const FieldShape& shape) {
    return least_propagator_vectors(propagator_settings(settings), shape.entries());
  };
  task.chooses_sign_settings = true;
  task.forecast = forecast_of_propagator;
  task.run = run_propagator;
  task.writes_vectors = true;
  task.columns = {"iterations", "h_applications", "sign_work_vectors", "work_vectors",
                  "work_bytes", "residual",       "condensate",        "condensate_error"};
  task.table = correlator_table;
  task.summarise = summarise_correlators;
  task.mean_columns = {"condensate"};
  task.doubts = correlator_doubts;
  task.mean_tables = [](const Json& result) { return std::vector{mean_correlator_table(result)}; };
  task.finding = propagator_finding;
  task.figures = correlator_figures;
  for (const Key& key : task.keys) task.work.later_defaults[key.name] = key.fallback;
  return task;
}

}  // namespace overlap::drivers
