#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/run/ensemble.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/run/runner.hpp>
#include <overlap/drivers/tasks/solve_log.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

/// The rows of one gauge configuration.
class ConfigurationRun {
 public:
  ConfigurationRun(const Experiment& experiment, Journal& journal, const StageListener& begin_stage,
                   int number, std::vector<int> combinations)
      : experiment_(experiment),
        journal_(journal),
        begin_stage_(begin_stage),
        number_(number),
        open_(std::move(combinations)),
        total_(experiment.combinations[open_.front()].gauge.total()) {}

  void run(Ensemble& ensemble, int first_of_group) {
    if (!attempt(open_, "", [&] { fetch(ensemble, first_of_group); })) return;
    std::map<int, std::vector<double>> times;
    const int timings =
        experiment_.combinations.front().task->makes_the_field ? 1 : experiment_.repeat;
    Bench bench(configuration_->field, gauge_seconds_, timings);
    for (int timing = 0; timing < timings; ++timing) {
      std::vector<int> working;
      for (const int c : open_) {
        const bool worked = attempt({c}, placed(c).whole(), [&] {
          const Measurement measurement = measure(bench, c, timing);
          times[c].push_back(measurement.seconds);
          if (timing + 1 == timings) record(c, measurement, times[c]);
        });
        if (worked) working.push_back(c);
      }
      open_ = working;
    }
  }

 private:
  template <class Work>
  bool attempt(const std::vector<int>& combinations, const std::string& where, const Work& work) {
    try {
      work();
      return true;
    } catch (const MemoryError&) {
      throw;  // other ranks may not know of it
    } catch (const InputError& error) {
      journal_.add_failure(number_, combinations, where + message_of(error), 2);
    } catch (const AccuracyError& error) {
      journal_.add_failure(number_, combinations, where + error.what(), 3);
    }
    return false;
  }

  Warning placed(int combination, const std::string& text = "") const {
    Json place = Json::object();
    if (total_ > 1) place["configuration"] = number_;
    if (total_ > 1 && !configuration_->file.empty()) place["gauge_file"] = configuration_->file;
    place.update(experiment_.combinations[combination].scanned);
    return {place, text};
  }

  void fetch(Ensemble& ensemble, int first_of_group) {
    begin_stage_(fmt::format("gauge field {} of {}", number_ + 1, total_));
    memory::restart_peak();
    gauge_seconds_ = seconds_of([&] { configuration_ = ensemble.get(number_); });
    for (const std::string& warning : configuration_->warnings)
      journal_.warn(about_file(configuration_->file, warning));
    GaugeField& field = configuration_->field;
    for (const int c : open_)
      check_against_shape(experiment_.combinations[c], experiment_.document,
                          {field.lattice().extents(), field.colours(),
                           field.storage() == GaugeField::Storage::full});
    const Settings& settings = experiment_.combinations[first_of_group];
    if (!settings.gauge_output.empty()) {
      io::write_gauge(output_name(settings.gauge_output, number_, first_of_group), field, number_);
      if (!settings.task->makes_the_field) field = field.compacted();
    }
    gauge_peak_ = memory::peak_bytes();
  }

  Measurement measure(Bench& bench, int combination, int timing) {
    const Settings& settings = experiment_.combinations[combination];
    begin_stage_(fmt::format("gauge field {} of {}, combination {} of {}, timing {} of {}",
                             number_ + 1, total_, combination + 1, experiment_.combinations.size(),
                             timing + 1, experiment_.repeat));
    Outputs outputs;
    if (timing + 1 == experiment_.repeat) {
      outputs = {output_name(settings.vector_output, number_, combination),
                 output_name(settings.density_output, number_, combination),
                 journal_.solve_folder(number_, combination), journal_.is_resumed()};
    }
    bench.begin();
    settings.task->run(bench, settings, outputs);
    return bench.finish();
  }

  void record(int combination, const Measurement& measurement, const std::vector<double>& times) {
    const Settings& settings = experiment_.combinations[combination];
    const GaugeField& field = configuration_->field;
    Json row{{"configuration", number_}, {"combination", combination}};
    row.update(settings.scanned);
    if (!configuration_->file.empty()) row["gauge_file"] = configuration_->file;
    row.update(Json{{"lattice", field.lattice().extents()},
                    {"group", group_name(field.colours())},
                    {"plaquette", configuration_->plaquette},
                    {"seconds", median(times)},
                    {"seconds_all", times},
                    {"setup_seconds", measurement.setup_seconds},
                    {"peak_bytes", static_cast<std::size_t>(ranks::max(static_cast<double>(
                                       std::max(gauge_peak_, measurement.peak_bytes))))}});
    row.update(measurement.columns);
    for (const std::string& warning : measurement.warnings)
      journal_.warn(placed(combination, warning));
    journal_.depend_on(configuration_->file);
    journal_.depend_on(settings.task->input_file(settings));
    journal_.add_row(row);
    if (row.contains("solves_resumed"))
      remove_solve_log(journal_.solve_folder(number_, combination));
  }

  const Experiment& experiment_;
  Journal& journal_;
  const StageListener& begin_stage_;
  int number_;
  std::vector<int> open_;
  int total_;
  std::optional<Configuration> configuration_;
  double gauge_seconds_ = 0;
  std::size_t gauge_peak_ = 0;
};

}  // namespace

void run_experiment(const Experiment& experiment, Journal& journal,
                    const StageListener& begin_stage) {
  for (const std::vector<int>& group : group_by_gauge(experiment)) {
    const Settings& settings = experiment.combinations[group.front()];
    Ensemble ensemble(settings.gauge);
    const Json* skipped = nullptr;
    for (int number = 0; number < settings.gauge.total(); ++number) {
      std::vector<int> open;
      std::copy_if(group.begin(), group.end(), std::back_inserter(open),
                   [&](int c) { return journal.row(number, c) == nullptr; });
      if (!open.empty() && skipped != nullptr && !settings.gauge_output.empty()) {
        ensemble.continue_from(number - 1,
                               output_name(settings.gauge_output, number - 1, group.front()),
                               skipped->value("plaquette", 2.0));
      }
      skipped = open.empty() ? journal.row(number, group.front()) : nullptr;
      if (!open.empty())
        ConfigurationRun(experiment, journal, begin_stage, number, open)
            .run(ensemble, group.front());
    }
  }
}

}  // namespace overlap::drivers
