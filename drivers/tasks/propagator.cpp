#include <cmath>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/observables/pion.hpp>

namespace overlap::drivers {
namespace {

PropagatorSettings propagator_settings(const Settings& settings) {
  const Json& values = settings.of_tasks;
  PropagatorSettings wanted;
  wanted.masses = values.at("propagator.masses").get<std::vector<double>>();
  wanted.tolerance = values.at("propagator.tolerance");
  wanted.solver =
      values.at("propagator.solver") == "plain" ? PropagatorSolver::plain : PropagatorSolver::fast;
  wanted.keep_solutions = !settings.vector_output.empty();
  return wanted;
}

void run_propagator(Bench& bench, const Settings& settings, const Outputs& outputs) {
  const PropagatorSettings wanted = propagator_settings(settings);
  const WilsonOperator& h = bench.wilson(settings);
  bench.begin_work_space();
  const SignFunction sign =
      bench.plan(settings, point_solver_workload(wanted, h.spinors().entries()));
  const OverlapOperator d(sign, h.spinors());

  // Too few poles must not be the judge of their own residual.
  std::optional<SignFunction> exact_sign;
  std::optional<OverlapOperator> exact;
  if (!sign.has_enough_poles()) {
    SignSettings accurate;
    accurate.tolerance = settings.sign.tolerance;
    exact.emplace(exact_sign.emplace(h, accurate, sign.spectrum()), h.spinors());
  }
  Propagator propagator;
  bench.time([&] { propagator = compute_propagator(d, wanted, exact ? &*exact : nullptr); });

  bench.current.columns.update(Json{{"sign_calls", d.sign_calls()},
                                    {"masses", wanted.masses},
                                    {"pion", propagator.pion},
                                    {"residual", propagator.residual},
                                    {"iterations", propagator.iterations},
                                    {"fallbacks", propagator.fallbacks}});
  bench.note_error_bound(sign, d.error_bound());
  if (outputs.vectors.empty()) return;
  const SpinorSpace spinors = h.spinors();
  io::write_spinors(outputs.vectors, spinors, propagator.solutions,
                    {wanted.masses.size(), static_cast<std::uint64_t>(spinors.lattice().spins()),
                     static_cast<std::uint64_t>(spinors.colours())});
}

Table correlator_table(const std::string& title, const Json& rows, const Names& telling) {
  const Json by_mass = unfolded(rows, telling, "mass_number", {"masses", "pion", "effective_mass"});
  const Json lines = unfolded(by_mass, telling + Names{"masses"}, "t", {"pion", "effective_mass"});
  return Table::of(title, lines, telling + Names{"masses", "t", "pion", "effective_mass"});
}

void summarise_correlators(Json& summary, const Rows& rows) {
  const Json& first = *rows.front();
  if (!first.contains("pion")) return;
  const std::size_t extent = first.at("pion").at(0).size();
  summary["masses"] = first.at("masses");
  for (std::size_t m = 0; m < first.at("masses").size(); ++m) {
    for (std::size_t t = 0; t < extent; ++t) {
      const auto around = [&](const Json& row) {
        const Json& pion = row.at("pion").at(m);
        return Numbers{pion.at(t), pion.at((t + 1) % extent), pion.at((t + extent - 1) % extent)};
      };
      summary["pion"][m][t] = mean_over(rows, [&](const Json& row) { return around(row)[0]; });
      // Exact for one state on a periodic lattice, except at the source.
      summary["effective_mass"][m][t] = estimate_over(rows, around, [&](const Numbers& c) {
        return t == 0 ? NAN : std::acosh((c[1] + c[2]) / (2 * c[0]));
      });
    }
  }
}

std::vector<Plot> correlator_figures(const std::vector<Run>& runs) {
  Plot pion;
  pion.title = "Pion correlator";
  pion.x_label = "t";
  pion.y_label = "C(t)";
  for (const Run& run : runs) {
    for (const Json& row :
         run.result.contains("summary") ? run.result["summary"] : run.result["results"]) {
      for (std::size_t m = 0; m < member(row, "pion").size(); ++m) {
        double t = 0;
        for (const Json& value : row["pion"].at(m)) {
          const double mean = value.is_object() ? value.at("mean") : value;
          const double error = value.is_object() ? value.at("error").get<double>() : 0;
          pion.add(
              series_name(runs, run, row, "") + ", mass " + cell_text("", row.at("masses").at(m)),
              {t++, mean, mean - error, mean + error});
        }
      }
    }
  }
  return {pion};
}

}  // namespace

Task propagator_task() {
  Task task;
  task.name = "propagator";
  task.keys = {
      {"propagator.masses", list_of(number(0, 1), 1, 1000), Json::array({0.1})},
      {"propagator.tolerance", number(1e-300, 0.5), 1e-8},
      {"propagator.solver", one_of({"fast", "plain"}), "fast"},
  };
  task.complete = [](Json& values, const Json&) {
    // Nearly all products of the fast solver are rough ones.
    if (values["task"] == "propagator" && values["propagator.solver"] == "fast")
      fill_default(values, "sign.precision", "mixed");
  };
  task.sign_tolerance = [](const Settings& settings) {
    return std::optional(propagator_settings(settings).tolerance / propagator_over_sign_tolerance);
  };
  task.vectors = [](const Settings& settings, const FieldShape& shape) -> double {
    return propagator_vectors(propagator_settings(settings), shape.entries());
  };
  task.chooses_sign_settings = true;
  task.run = run_propagator;
  task.writes_vectors = true;
  task.columns = {"iterations",   "h_applications", "sign_work_vectors",
                  "work_vectors", "work_bytes",     "residual"};
  task.table = [](const Json& result) {
    return result.contains("summary")
               ? Table()
               : correlator_table("Pion correlator", result["results"], telling_columns(result));
  };
  task.summarise = summarise_correlators;
  task.mean_table = [](const Json& result) {
    return correlator_table("Mean pion correlator", member(result, "summary"),
                            scanned_keys(result));
  };
  task.figures = correlator_figures;
  return task;
}

}  // namespace overlap::drivers
