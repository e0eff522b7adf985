#include <fmt/format.h>

#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/eigen/spectral_range.hpp>

namespace overlap::drivers {
namespace {

struct WantedModes {
  explicit WantedModes(const Settings& settings)
      : count(settings.of_tasks.at("spectrum.count")),
        tolerance(settings.of_tasks.at("spectrum.tolerance")),
        of_kernel(settings.of_tasks.at("spectrum.operator") == "kernel") {}

  int count;
  double tolerance;
  bool of_kernel;
};

Modes kernel_modes(Bench& bench, const WilsonOperator& h, const WantedModes& wanted) {
  SpectralRange range{};
  bench.current.setup_seconds += seconds_of([&] { range = find_spectral_range(h, Ends::upper); });
  Modes modes;
  bench.time([&] { modes = find_low_modes(h, wanted.count, range.safe.high, wanted.tolerance); });
  const double worst = *std::max_element(modes.residuals.begin(), modes.residuals.end());
  if (worst > wanted.tolerance) {
    throw AccuracyError(fmt::format(
        "spectrum.tolerance {:.1e} is below what rounding allows: the residuals stay at {:.1e}",
        wanted.tolerance, worst));
  }
  bench.current.columns.update(Json{{"lambda_min", std::abs(modes.values.front())},
                                    {"lambda_max", range.found.high},
                                    {"method", "none"},
                                    {"poles", 0},
                                    {"sign_work_vectors", 0}});
  return modes;
}

Modes overlap_modes(Bench& bench, const WilsonOperator& h, const Settings& settings) {
  const WantedModes wanted(settings);
  const SignFunction sign = bench.plan(settings);
  const OverlapOperator d(sign, h.spinors());
  OverlapSpectrum spectrum;
  bench.time([&] { spectrum = find_overlap_spectrum(d, wanted.count, wanted.tolerance); });
  bench.current.columns.update(Json{{"sign_calls", d.sign_calls()},
                                    {"chiralities", spectrum.chiralities},
                                    {"index", spectrum.index},
                                    {"zero_modes", spectrum.zero_modes}});
  bench.note_error_bound(sign, d.error_bound());
  if (!spectrum.doubtful.empty()) {
    bench.current.warnings.push_back(fmt::format(
        "the eigenvalues {:.1e} cannot be told from zero at an accuracy of {:.1e}, so the number "
        "of zero modes and the index are in doubt; tighten spectrum.tolerance",
        fmt::join(spectrum.doubtful, ", "), spectrum.zero_threshold));
  }
  return spectrum.modes;
}

void run_spectrum(Bench& bench, const Settings& settings, const std::string& output) {
  const WilsonOperator& h = bench.wilson(settings);
  const WantedModes wanted(settings);
  bench.begin_work_space();
  const Modes modes =
      wanted.of_kernel ? kernel_modes(bench, h, wanted) : overlap_modes(bench, h, settings);
  bench.current.columns["eigenvalues"] = modes.values;
  bench.current.columns["residuals"] = modes.residuals;
  if (!output.empty()) io::write_spinors(output, h.spinors(), modes.vectors, {modes.values.size()});
}

/// The combinations of one configuration stand side by side; an ensemble gets a line for each row.
Table eigenvalue_table(const Json& result) {
  const Json& rows = result["results"];
  if (rows.size() > 4 || varies(rows, "configuration"))
    return Table::of("Eigenvalues", rows,
                     telling_columns(result) + Names{"eigenvalues", "chiralities"});
  Table table{"Eigenvalues (chirality)", {"n"}, {}};
  for (const Json& row : rows) {
    const std::string name = describe_columns(columns_of(row, scanned_keys(result)));
    table.heads.push_back(name.empty() ? "eigenvalue" : name);
    for (std::size_t i = 0; i < row["eigenvalues"].size(); ++i) {
      if (i == table.rows.size()) table.rows.push_back({std::to_string(i)});
      table.rows[i].resize(table.heads.size());
      table.rows[i].back() = fmt::format("{: .9e}{}", row["eigenvalues"][i].get<double>(),
                                         !row.contains("chiralities") ? ""
                                         : row["chiralities"][i] > 0  ? " (+)"
                                                                      : " (-)");
    }
  }
  return table;
}

void summarise_modes(Json& summary, const Rows& rows) {
  if (rows.front()->contains("eigenvalues")) {
    summary["lowest_eigenvalue"] = mean_over(
        rows, [](const Json& row) { return std::abs(row.at("eigenvalues").at(0).get<double>()); });
  }
  if (rows.front()->contains("index")) {
    summary["index_squared"] =
        mean_over(rows, [](const Json& row) { return std::pow(row.at("index").get<double>(), 2); });
  }
}

std::vector<Plot> eigenvalue_figures(const std::vector<Run>& runs) {
  PlotAgainst spectrum(runs, "mode", "Lowest eigenvalues", "eigenvalue");
  for (const Run& run : runs) {
    for (Json row : run.result["results"]) {
      const Json eigenvalues = member(row, "eigenvalues");
      for (std::size_t i = 0; i < eigenvalues.size(); ++i) {
        row["mode"] = i;
        // A zero mode's rounding would stretch a logarithmic axis over nothing.
        spectrum.add(run, row,
                     i < row.value("zero_modes", std::size_t{0}) ? Json(0.0) : eigenvalues.at(i));
      }
    }
  }
  return {spectrum.finish()};
}

}  // namespace

Task spectrum_task() {
  Task task;
  task.name = "spectrum";
  task.keys = {
      {"spectrum.count", integer(1, 10000), 4},
      {"spectrum.tolerance", number(1e-300, 0.5), 1e-8},
      {"spectrum.operator", one_of({"overlap", "kernel"}), "overlap"},
  };
  task.sign_tolerance = [](const Settings& settings) {
    const WantedModes wanted(settings);
    return wanted.of_kernel ? std::nullopt
                            : std::optional(wanted.tolerance / spectrum_over_sign_tolerance);
  };
  task.check = [](const Settings& settings, const FieldShape& shape) {
    refuse_if(WantedModes(settings).count > shape.rows(), "spectrum.count",
              fmt::format("spectrum.count must be at most {}, the rows of H", shape.rows()));
  };
  task.vectors = [](const Settings& settings, const FieldShape&) -> double {
    const WantedModes wanted(settings);
    return wanted.of_kernel ? low_mode_work_vectors(wanted.count)
                            : overlap_spectrum_vectors(wanted.count);
  };
  task.run = run_spectrum;
  task.writes_vectors = true;
  task.columns = {"h_applications", "sign_work_vectors", "work_vectors", "work_bytes", "index"};
  task.table = eigenvalue_table;
  task.summarise = summarise_modes;
  task.mean_columns = {"lowest_eigenvalue", "index_squared"};
  task.figures = eigenvalue_figures;
  return task;
}

}  // namespace overlap::drivers
