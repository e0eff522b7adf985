#include <cmath>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/propagator_input.hpp>
#include <overlap/drivers/tasks/propagator_results.hpp>
#include <overlap/drivers/tasks/solve_log.hpp>

namespace overlap::drivers {
namespace {

double spinor_bytes(const WilsonOperator& h) {
  return static_cast<double>(h.space().stored()) * sizeof(Complex);
}

/// Within propagator.memory, it leaves the solver the least that this needs.
SignFunction plan_for(Bench& bench, const WilsonOperator& h, Settings settings,
                      const PropagatorSettings& wanted) {
  const int entries = h.spinors().entries();
  // The plan counts one result.
  const double left =
      wanted.memory - (least_propagator_vectors(wanted, entries) - 1) * spinor_bytes(h);
  // A search for so many modes may still take all.
  const double of_search =
      settings.sign.deflate > 0
          ? least_low_mode_work_vectors(settings.sign.deflate + 1) * spinor_bytes(h)
          : 0;
  settings.sign.memory =
      std::min(settings.sign.memory, std::max(left, std::min(of_search, wanted.memory)));
  return bench.plan(settings, entries * solver_workload(wanted.of_solver(), wanted.masses));
}

/// All that a solution depends on beyond its tolerance.
Json identity_of_solves(Bench& bench, const Settings& settings, const SignFunction& sign) {
  Json identity = bench.identity(settings);
  for (const auto& key : settings.of_tasks.items()) {
    const bool is_means = key.key() == "propagator.memory" || key.key() == "propagator.deflate";
    if (key.key().rfind("propagator.", 0) == 0 && !is_means) identity[key.key()] = key.value();
  }
  if (!sign.has_enough_poles()) identity["too_few_poles"] = sign.poles();
  return identity;
}

/// Passes each solution on to the vector file and the log. The time for that is not the solver's.
Propagator solve_and_write(Bench& bench, const Settings& settings, const Outputs& outputs,
                           const OverlapOperator& d, const OverlapOperator* exact,
                           const PropagatorSettings& wanted) {
  const SpinorSpace& spinors = d.spinors();
  const Meter meter(d.sign().kernel());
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
                    static_cast<std::uint64_t>(spinors.colours())});
    }
    log.emplace(outputs.solves,
                outputs.solves.empty() ? Json() : identity_of_solves(bench, settings, d.sign()),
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
  Propagator propagator;
  Store::Use use = bench.with_store(settings, [&](Store* store) {
    history.modes = bench.overlap_history(store, d.sign());
    propagator = compute_propagator(d, wanted, exact, history);
  });
  if (file) writing.seconds += seconds_of([&] { file->commit(); });

  bench.count_effort(writing, -1);
  bench.count_effort(log->earlier_effort());
  Json& row = bench.current.columns;
  row["solves_resumed"] = log->recalled();
  const int stored = 2 * use.modes[overlap_kind(1)] + use.modes[overlap_kind(-1)];
  row["modes_reused"] =
      row["modes_reused"].get<int>() + std::min(stored, propagator.report.deflated);
  bench.current.warnings.insert(bench.current.warnings.end(), log->warnings.begin(),
                                log->warnings.end());
  return propagator;
}

void run_propagator(Bench& bench, const Settings& settings, const Outputs& outputs) {
  PropagatorSettings wanted = propagator_settings(settings);
  const WilsonOperator& h = bench.wilson(settings);
  bench.begin_work_space();
  const SignFunction sign = plan_for(bench, h, settings, wanted);
  const OverlapOperator d(sign, h.spinors());

  // Too few poles must not be the judge of their own residual. It takes the place of a tighter
  // plan.
  std::optional<OverlapOperator> exact;
  if (!sign.has_enough_poles()) {
    SignSettings accurate;
    accurate.tolerance = settings.sign.tolerance;
    exact.emplace(SignFunction(h, accurate, sign.spectrum()), h.spinors());
  }
  const double of_plan =
      (bench.current.columns["sign_work_vectors"].get<double>() - 1) * spinor_bytes(h);
  wanted.memory = -ranks::max(of_plan - wanted.memory);
  wanted.memory = memory_within_the_machine(wanted, h.spinors());

  Propagator propagator;
  bench.time([&] {
    propagator = solve_and_write(bench, settings, outputs, d, exact ? &*exact : nullptr, wanted);
  });
  bench.current.columns["sign_calls"] = d.sign_calls();
  bench.current.columns.update(propagator_columns(wanted, propagator));
  // A run that has applied no accurate sign function has the plan's word for it.
  bench.note_error_bound(sign, d.error_bound() > 0 ? d.error_bound() : sign.settings().tolerance);
  for (const std::string& warning : slice_warnings(wanted, propagator, sign.has_enough_poles()))
    bench.current.warnings.push_back(warning);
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
  task.run = run_propagator;
  task.writes_vectors = true;
  task.columns = {"iterations", "h_applications", "sign_work_vectors", "work_vectors",
                  "work_bytes", "residual",       "condensate"};
  task.table = correlator_table;
  task.summarise = summarise_correlators;
  task.mean_columns = {"condensate"};
  task.mean_table = mean_correlator_table;
  task.figures = correlator_figures;
  for (const Key& key : task.keys) task.work.later_defaults[key.name] = key.fallback;
  return task;
}

}  // namespace overlap::drivers
