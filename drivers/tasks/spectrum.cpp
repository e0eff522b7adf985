#include <fmt/format.h>

#include <overlap/core/io/density_file.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/flow.hpp>
#include <overlap/drivers/tasks/sector_results.hpp>
#include <overlap/drivers/tasks/spectrum_results.hpp>
#include <overlap/drivers/tasks/task.hpp>
#include <overlap/drivers/tasks/vector_notes.hpp>
#include <overlap/operators/observables/polyakov_loop.hpp>
#include <overlap/solvers/detail/tuning.hpp>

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

/// The search then starts from the modes of a file, if one is named.
void adopt_modes(Quarks& quarks, const std::string& file, bool of_kernel) {
  if (file.empty()) return;
  const Field vectors = io::read_spinors(file, quarks.spinors());
  try {
    of_kernel ? quarks.adopt_kernel_modes(vectors) : quarks.adopt_low_modes(vectors);
  } catch (const MemoryError&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(file + ": " + error.what());
  }
}

FoundModes kernel_modes(Bench& bench, Quarks& quarks, const Settings& settings,
                        const std::string& file) {
  const WantedModes wanted(settings);
  double highest = 0;
  bench.set_up([&] { highest = quarks.kernel_norm(); });
  FoundModes found;
  bench.time([&] {
    adopt_modes(quarks, file, true);
    found.modes = quarks.kernel_modes(wanted.count, wanted.tolerance);
  });
  for (int i = 0; i < wanted.count; ++i)
    found.densities.emplace_back(quarks.spinors()).add(found.modes.vectors[i]);
  bench.note_range(settings, {std::abs(found.modes.values.front()), highest});
  bench.current.columns.update(
      Json{{"method", "none"}, {"poles", 0}, {"sign_work_vectors", 0}, {"deflated", 0}});
  bench.note_report();
  return found;
}

FoundModes overlap_modes(Bench& bench, Quarks& quarks, const Settings& settings,
                         const std::string& file) {
  const WantedModes wanted(settings);
  const double unit = settings.wilson.normalisation(quarks.spinors().lattice().dimensions());
  const SignFunction sign = bench.plan(
      settings,
      demand_of_modes(wanted.count, tolerance_before_normalising(wanted.tolerance, unit)));
  OverlapSpectrum spectrum;
  bench.time([&] {
    adopt_modes(quarks, file, false);
    spectrum = quarks.low_modes(wanted.count, wanted.tolerance, unit);
  });
  const QuarkReport report = bench.note_report();
  bench.current.columns.update(Json{{"sign_calls", report.sign_calls},
                                    {"chiralities", spectrum.chiralities},
                                    {"index", spectrum.index},
                                    {"zero_modes", spectrum.zero_modes},
                                    {"resolved_zero_modes", spectrum.resolved_zero_modes},
                                    {"magnitudes", spectrum.magnitudes},
                                    {"magnitude_errors", spectrum.magnitude_errors}});
  bench.note_error_bound(sign, report.error_bound);
  return {spectrum.modes, spectrum.densities};
}

bool wants_charge(const Settings& settings) {
  return settings.of_tasks.at("spectrum.flowed_charge");
}

void write_modes(const Outputs& outputs, const Quarks& quarks, const FoundModes& found,
                 const Json& row) {
  if (outputs.vectors.empty() && outputs.densities.empty()) return;
  io::ArrayNotes notes = vector_notes(
      row.contains("index") ? "modes of D(0) D(0)^dagger" : "modes of H", quarks.identity());
  for (const char* list : {"eigenvalues", "residuals", "magnitudes", "chiralities"}) {
    if (row.contains(list)) notes.lists.emplace_back(list, row[list].get<Numbers>());
  }
  if (!outputs.vectors.empty()) {
    outputs.put(outputs.vectors, [&] {
      io::write_spinors(outputs.vectors, quarks.spinors(), found.modes.vectors,
                        {found.modes.values.size()}, notes);
    });
  }
  if (outputs.densities.empty()) return;
  outputs.put(outputs.densities, [&] {
    io::write_densities(outputs.densities, quarks.spinors().layout(), found.densities, notes);
  });
}

Forecast forecast_of_spectrum(const Settings& settings, const FieldShape& shape,
                              const KernelOutlook& outlook) {
  const WantedModes wanted(settings);
  const double vectors = settings.task->vectors(settings, shape);
  Forecast forecast{tuning::sweeps_of_a_survey.constant,
                    detail::expected_search_sweeps(outlook.condition, wanted.count)};
  if (!wanted.of_kernel) {
    const SignDemand demand = demand_of_modes(wanted.count, wanted.tolerance);
    const SignForecast sign = forecast_sign(settings, shape, outlook, demand);
    const double gap = tuning::gap_times_extent / std::pow(shape.sites(), 1.0 / shape.dimensions());
    const double slowness =
        tuning::slowness_of_a_search * std::sqrt(std::max(1.0, tuning::gap_of_that_search / gap));
    // The sloppy products have a copy of the deflated modes.
    forecast = sign.with(slowness * demand.workload, vectors + sign.mode_vectors / 2);
  }
  forecast.flow_steps = wants_charge(settings) ? flow_steps_of(settings) : 0;
  forecast.spinors_written = wanted.count;
  return forecast;
}

void run_spectrum(Bench& bench, const Settings& settings, const Outputs& outputs) {
  if (wants_charge(settings)) add_flowed_charge(bench, settings);
  const Complex loop = polyakov_loop(bench.gauge());
  Quarks& quarks = bench.quarks(settings);
  bench.begin_work_space();
  const std::string file = outputs.name_for(settings.of_tasks.value("spectrum.file", ""));
  const FoundModes found = WantedModes(settings).of_kernel
                               ? kernel_modes(bench, quarks, settings, file)
                               : overlap_modes(bench, quarks, settings, file);
  Json& row = bench.current.columns;
  row["eigenvalues"] = found.modes.values;
  row["residuals"] = found.modes.residuals;
  row["polyakov_loop"] = {loop.real(), loop.imag()};
  for (const Density& density : found.densities)
    row["ipr"].push_back(density.inverse_participation_ratio());
  write_modes(outputs, quarks, found, row);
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
      {"spectrum.file", path(), {}},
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
                            : overlap_spectrum_vectors(wanted.count) +
                                  vectors_of_a_tighter_sign(settings.sign.tolerance);
  };
  task.forecast = forecast_of_spectrum;
  task.flows = wants_charge;
  task.run = run_spectrum;
  task.chooses_sign_settings = true;
  task.writes_vectors = task.writes_densities = true;
  task.columns = {"h_applications", "sign_work_vectors", "work_vectors", "work_bytes",
                  "index",          "flowed_charge"};
  task.table = eigenvalue_table;
  task.summarise = summarise_modes;
  task.mean_columns = {"lowest_eigenvalue",    "lowest_nonzero_eigenvalue",
                       "index_squared",        "charge_squared",
                       "susceptibility",       "zero_mode_ipr",
                       "polyakov_loop_modulus"};
  task.doubts = topology_doubts;
  task.mean_tables = [](const Json& result) {
    return std::vector{index_histogram_table(result), sector_table(result),
                       spectral_density_table(result)};
  };
  task.finding = spectrum_finding;
  task.figures = spectrum_figures;
  task.work.later_defaults["spectrum.flowed_charge"] = false;
  return task;
}

}  // namespace overlap::drivers
