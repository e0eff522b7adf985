#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/decay_results.hpp>
#include <overlap/drivers/tasks/fit_results.hpp>
#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>
#include <overlap/drivers/tasks/propagator_results.hpp>
#include <overlap/drivers/tasks/solve_log.hpp>
#include <overlap/drivers/tasks/two_point_results.hpp>
#include <overlap/drivers/tasks/vector_notes.hpp>
#include <overlap/drivers/tasks/vertex_results.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap::drivers {
namespace {

/// All that a solution depends on beyond its tolerance. Keys that version 1.1.0 lacked are there
/// only if they matter, so that its logs still serve.
Json identity_of_solves(const Quarks& quarks, const Settings& settings, const SignFunction& sign,
                        const PropagatorSettings& wanted) {
  Json identity = Json::parse(quarks.identity());
  const Names others{"propagator.memory", "propagator.deflate", "propagator.low_mode_average",
                     "propagator.source.file", wanted.sources == 1 ? "propagator.sources" : ""};
  for (const auto& key : settings.of_tasks.items()) {
    if (key.key().rfind("propagator.", 0) == 0 && key.key().rfind("propagator.two_point", 0) != 0 &&
        !is_among(key.key(), others))
      identity[key.key()] = key.value();
  }
  if (wanted.source.has_noise() && settings.gauge.streams == Streams::of_field)
    identity["noise"] = "of the field";
  if (wanted.normalisation != 1) identity["normalisation"] = wanted.normalisation;
  for (int k = 0; k < wanted.source.vectors.columns(); ++k)
    identity["source_vectors"].push_back(fingerprint(quarks.spinors(), wanted.source.vectors[k]));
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
  if (wanted.normalisation != 1)
    notes.lists.emplace_back("normalisation", Numbers{wanted.normalisation});
  return notes;
}

/// Passes each solution on to the vector file and the log. The time for that is not the solver's.
Propagator solve_and_write(Bench& bench, const Settings& settings, const Outputs& outputs,
                           Quarks& quarks, const SignFunction& sign,
                           const PropagatorSettings& wanted) {
  const SpinorSpace& spinors = quarks.spinors();
  const Meter meter(quarks.kernel());
  const int sources = wanted.sources * wanted.columns_of_source(spinors.entries());
  Effort writing;
  std::optional<SolveLog> log;
  std::optional<io::SpinorFile> file;
  const auto write_vector = [&](int mass, int source, const Field& solution) {
    if (file) file->write(static_cast<std::uint64_t>(mass) * sources + source, solution);
  };
  writing.seconds += seconds_of([&] {
    if (!outputs.vectors.empty()) {
      file.emplace(outputs.vectors, spinors, axes_of_solutions(wanted, spinors),
                   propagator_notes(quarks, settings, wanted));
    }
    log.emplace(
        outputs.solves,
        outputs.solves.empty() ? Json() : identity_of_solves(quarks, settings, sign, wanted),
        spinors, file || wanted.needs_columns());
    if (!outputs.resumes) return remove_solve_log(outputs.solves);
    log->recall(static_cast<int>(wanted.masses.size()), sources, write_vector);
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
  Quarks& quarks = bench.quarks(settings);
  const FieldShape shape{quarks.spinors().lattice().extents(), quarks.spinors().colours()};
  PropagatorSettings wanted = propagator_settings(settings, shape);
  bench.begin_work_space();
  bench.current.setup_seconds += seconds_of([&] {
    read_source_file(wanted,
                     outputs.name_for(settings.of_tasks.value("propagator.source.file", "")),
                     quarks.spinors());
  });
  const SignFunction sign =
      bench.plan(settings, demand_of_propagator(wanted, shape.entries(), shape.spins()));
  Propagator propagator;
  bench.time([&] { propagator = solve_and_write(bench, settings, outputs, quarks, sign, wanted); });
  const QuarkReport report = bench.note_report();
  bench.current.columns["sign_calls"] = report.sign_calls;
  bench.current.columns.update(propagator_columns(wanted, propagator, shape.dimensions()));
  if (!wanted.two_point.gammas.empty())
    bench.current.columns["am_over_mass"] =
        settings.wilson.two_rho(shape.dimensions()) / wanted.normalisation;
  // If no sign function has run at the plan's full accuracy, the plan's tolerance stands for it.
  bench.note_error_bound(sign,
                         report.error_bound > 0 ? report.error_bound : sign.settings().tolerance);
}

Forecast forecast_of_propagator(const Settings& settings, const FieldShape& shape,
                                const KernelOutlook& outlook) {
  const PropagatorSettings wanted = propagator_settings(settings, shape);
  SignDemand demand = demand_of_propagator(wanted, shape.entries(), shape.spins());
  demand.vectors = propagator_vectors(settings, shape);
  const SignForecast sign = forecast_sign(settings, shape, outlook, demand);
  const double lightest =
      *std::min_element(wanted.masses.begin(), wanted.masses.end()) / wanted.normalisation;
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
  forecast.spinors_written =
      static_cast<double>(wanted.masses.size()) * wanted.sources * shape.entries();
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
    return std::optional(settings.of_tasks.at("propagator.tolerance").get<double>() /
                         propagator_over_sign_tolerance);
  };
  task.input_file = fixed_source_file;
  task.vectors = propagator_vectors;
  task.chooses_sign_settings = true;
  task.forecast = forecast_of_propagator;
  task.run = run_propagator;
  task.writes_vectors = true;
  task.columns = {"iterations", "h_applications", "sign_work_vectors", "work_vectors",
                  "work_bytes", "residual",       "condensate",        "condensate_error"};
  task.table = correlator_table;
  task.more_tables = [](const Json& result) {
    return std::vector{two_point_table(result), ri_mom_table(result, "results")};
  };
  task.summarise = [](Json& summary, const Rows& rows) {
    summarise_correlators(summary, rows);
    summarise_two_point(summary, rows);
    summarise_decay(summary, rows);
    summarise_vertices(summary, rows);
  };
  task.mean_columns = {"condensate"};
  task.doubts = correlator_doubts;
  task.mean_tables = [](const Json& result) {
    return std::vector{mean_correlator_table(result), mean_two_point_table(result),
                       fit_table(result), decay_table(result), ri_mom_table(result, "summary")};
  };
  task.finding = propagator_finding;
  task.figures = [](const std::vector<Run>& runs) {
    std::vector<Plot> plots = correlator_figures(runs);
    plots.insert(plots.end(), {two_point_figure(runs), dispersion_figure(runs), z_a_figure(runs),
                               ri_mom_figure(runs)});
    return plots;
  };
  for (const Key& key : task.keys) task.work.later_defaults[key.name] = key.fallback;
  return task;
}

}  // namespace overlap::drivers
