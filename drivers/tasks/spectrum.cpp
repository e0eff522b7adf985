#include <fmt/format.h>

#include <overlap/core/io/density_file.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/drivers/tasks/flow.hpp>
#include <overlap/drivers/tasks/spectrum_results.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/detail/precision.hpp>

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

struct FoundModes {
  Modes modes;
  std::vector<Density> densities;
};

FoundModes kernel_modes(Bench& bench, const WilsonOperator& h, const Settings& settings) {
  const WantedModes wanted(settings);
  const detail::TwinLoan loan(h);
  SpectralSurvey survey(h, true);
  double highest = 0;
  bench.set_up([&] {
    bench.with_store(settings, [&](Store* store) {
      if (store != nullptr) store->adopt_range(survey);
      highest = survey.run_until(fixes_upper_end).found().high;
    });
  });
  SignSettings limited = settings.sign;
  limited.memory = bench.memory_beside(settings, 0);
  LowModeRequest request{
      wanted.count, {wanted.tolerance}, vectors_in_memory(limited, h.rows()), {}};
  FoundModes found;
  Store::Use use;
  bench.time([&] {
    use = bench.with_store(settings, [&](Store* store) {
      if (store != nullptr)
        request.history =
            store->mode_history(Store::kernel_kind, wanted.count, bench.repeats_timings());
      found.modes = find_low_modes(h, request, survey);
      if (store != nullptr) store->keep_range(survey.longest());
    });
  });
  const Modes& modes = found.modes;
  require_residuals_within(modes, wanted.tolerance);
  for (int i = 0; i < wanted.count; ++i)
    found.densities.emplace_back(h.spinors()).add(modes.vectors[i]);
  bench.note_range(settings, {std::abs(modes.values.front()), highest});
  bench.current.columns.update(Json{{"method", "none"},
                                    {"poles", 0},
                                    {"sign_work_vectors", 0},
                                    {"deflated", 0},
                                    {"modes_reused", use.modes[Store::kernel_kind]}});
  return found;
}

/// A stored mode of positive chirality that is not zero brings its partner along.
int overlap_modes_reused(Store::Use use, const OverlapSpectrum& spectrum) {
  const int positive = use.modes[overlap_kind(1)];
  const int paired = std::max(0, positive - (spectrum.zero_modes + spectrum.index) / 2);
  return std::min(positive + paired + use.modes[overlap_kind(-1)],
                  spectrum.modes.vectors.columns());
}

FoundModes overlap_modes(Bench& bench, const WilsonOperator& h, const Settings& settings) {
  const WantedModes wanted(settings);
  const SignFunction sign =
      bench.plan(settings, overlap_spectrum_workload(wanted.count, wanted.tolerance));
  const OverlapOperator d(sign, h.spinors());
  OverlapSpectrum spectrum;
  Store::Use use;
  bench.time([&] {
    use = bench.with_store(settings, [&](Store* store) {
      spectrum = find_overlap_spectrum(d, wanted.count, wanted.tolerance,
                                       bench.overlap_history(store, sign));
    });
  });
  Json& row = bench.current.columns;
  row.update(
      Json{{"sign_calls", d.sign_calls()},
           {"chiralities", spectrum.chiralities},
           {"index", spectrum.index},
           {"zero_modes", spectrum.zero_modes},
           {"modes_reused", row["modes_reused"].get<int>() + overlap_modes_reused(use, spectrum)}});
  bench.note_error_bound(sign, d.error_bound());
  for (const std::string& warning : zero_mode_warnings(spectrum))
    bench.current.warnings.push_back(warning);
  return {spectrum.modes, spectrum.densities};
}

bool wants_charge(const Settings& settings) {
  return settings.of_tasks.at("spectrum.flowed_charge");
}

void run_spectrum(Bench& bench, const Settings& settings, const Outputs& outputs) {
  if (wants_charge(settings)) add_flowed_charge(bench, settings);
  const WilsonOperator& h = bench.wilson(settings);
  bench.begin_work_space();
  const auto [modes, densities] = WantedModes(settings).of_kernel
                                      ? kernel_modes(bench, h, settings)
                                      : overlap_modes(bench, h, settings);
  Json& row = bench.current.columns;
  row["eigenvalues"] = modes.values;
  row["residuals"] = modes.residuals;
  for (const Density& density : densities)
    row["ipr"].push_back(density.inverse_participation_ratio());
  if (!outputs.vectors.empty())
    io::write_spinors(outputs.vectors, h.spinors(), modes.vectors, {modes.values.size()});
  if (!outputs.densities.empty())
    io::write_densities(outputs.densities, h.spinors().layout(), densities);
}

}  // namespace

Task spectrum_task() {
  Task task;
  task.name = "spectrum";
  task.keys = {
      {"spectrum.count", integer(1, 10000), 4},
      {"spectrum.tolerance", number(1e-300, 0.5), 1e-8},
      {"spectrum.operator", one_of({"overlap", "kernel"}), "overlap"},
      {"spectrum.flowed_charge", boolean(), false},
  };
  task.sign_tolerance = [](const Settings& settings) {
    const WantedModes wanted(settings);
    return wanted.of_kernel ? std::nullopt
                            : std::optional(wanted.tolerance / spectrum_over_sign_tolerance);
  };
  task.check = [](const Settings& settings, const FieldShape& shape) {
    refuse_if(WantedModes(settings).count > shape.rows(), "spectrum.count",
              fmt::format("spectrum.count must be at most {}, the rows of H", shape.rows()));
    if (wants_charge(settings)) require_charge("spectrum.flowed_charge", shape);
    if (WantedModes(settings).of_kernel)
      check_room_for_modes(settings.sign, WantedModes(settings).count, shape);
  };
  task.vectors = [](const Settings& settings, const FieldShape& shape) -> double {
    const WantedModes wanted(settings);
    return wanted.of_kernel ? std::min<double>(low_mode_work_vectors(wanted.count),
                                               vectors_in_memory(settings.sign, shape.rows()))
                            : overlap_spectrum_vectors(wanted.count);
  };
  task.flows = wants_charge;
  task.run = run_spectrum;
  task.chooses_sign_settings = true;
  task.writes_vectors = task.writes_densities = true;
  task.columns = {"h_applications", "sign_work_vectors", "work_vectors", "work_bytes",
                  "index",          "flowed_charge"};
  task.table = eigenvalue_table;
  task.summarise = summarise_modes;
  task.mean_columns = {"lowest_eigenvalue", "index_squared", "charge_squared", "susceptibility",
                       "zero_mode_ipr"};
  task.mean_table = spectral_density_table;
  task.finding = spectrum_finding;
  task.figures = spectrum_figures;
  task.work.later_defaults["spectrum.flowed_charge"] = false;
  return task;
}

}  // namespace overlap::drivers
