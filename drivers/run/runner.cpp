#include <filesystem>

#include <fmt/format.h>

#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/output/timings.hpp>
#include <overlap/drivers/run/ensemble.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/owners.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/run/repeats.hpp>
#include <overlap/drivers/run/runner.hpp>
#include <overlap/drivers/tasks/solve_log.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

std::string id_text(std::uint64_t id) { return fmt::format("{:016x}", id); }

/// The rows of one gauge configuration.
class ConfigurationRun {
 public:
  /// `stage` has the counts of the job.
  ConfigurationRun(const Experiment& experiment, Journal& journal, const StageListener& begin_stage,
                   StreamBandwidths& streams, Stage stage, int index, std::vector<int> combinations)
      : experiment_(experiment),
        journal_(journal),
        begin_stage_(begin_stage),
        streams_(streams),
        stage_(std::move(stage)),
        open_(std::move(combinations)),
        gauge_(experiment.combinations[open_.front()].gauge),
        index_(index),
        number_(gauge_.first + index) {}

  void run(Ensemble& ensemble, int first_of_group) {
    if (!attempt(open_, "", [&] { fetch(ensemble, first_of_group); })) return;
    const bool is_automatic = experiment_.repeats_automatically();
    Bench bench(configuration_->field, gauge_seconds_, is_automatic || experiment_.timings() > 1);
    if (is_automatic) {
      repeat_until_known(bench);
    } else {
      repeat_as_asked(bench);
    }
  }

 private:
  void repeat_as_asked(Bench& bench) {
    const int timings = experiment_.timings();
    for (int timing = 1; timing <= timings; ++timing) {
      const std::string state = timings > 1 ? fmt::format("timing {} of {}", timing, timings) : "";
      for_open_combinations([&](int c) {
        announce(c, state);
        ++stage_.done;
        const Measurement measurement = measure(bench, c, timing == timings);
        timings_[c].add(measurement);
        if (timing == timings) record(c, measurement);
      });
    }
  }

  /// No round is known to be the last, so the first writes the files.
  void repeat_until_known(Bench& bench) {
    const auto start = std::chrono::steady_clock::now();
    const auto passed = [&] {
      return ranks::max(
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    };
    AutomaticRepeat repeat(experiment_.repeat_within.value_or(0));
    std::map<int, Measurement> first;
    for (bool goes_on = true, is_first = true; goes_on;) {
      const double before = passed();
      double in_timings = 0;
      for_open_combinations([&](int c) {
        announce(c, repeat.state());
        Measurement measurement = measure(bench, c, first.count(c) == 0);
        first.try_emplace(c, measurement);
        for (int retake = 0;
             retake < AutomaticRepeat::most_retakes && measurement.cpu_share < least_cpu_share &&
             repeat.has_time_for(measurement.seconds, passed());
             ++retake)
          measurement = measure(bench, c, false);
        timings_[c].add(measurement);
        in_timings += measurement.seconds;
      });
      // Only the first round pays for set-ups and files, so the next may be much shorter.
      const double expected_round = is_first ? in_timings : passed() - before;
      is_first = false;
      goes_on = repeat.wants_another(timings_, expected_round, passed());
    }
    if (!open_.empty() && !repeat.shortfall().empty())
      journal_.warn({Json::object(), repeat.shortfall()});
    for_open_combinations([&](int c) { record(c, first.at(c)); });
  }

  /// One round. Those that fail are open no longer.
  void for_open_combinations(const std::function<void(int)>& work) {
    streams_.begin_round();
    std::vector<int> working;
    for (const int c : open_) {
      if (attempt({c}, placed(c).whole(), [&] { work(c); })) {
        working.push_back(c);
      } else {
        timings_.erase(c);
      }
    }
    open_ = working;
  }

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
    if (gauge_.total() > 1) place["configuration"] = number_;
    if (gauge_.total() > 1 && !configuration_->file.empty())
      place["gauge_file"] = configuration_->file;
    place.update(experiment_.combinations[combination].scanned);
    return {place, text};
  }

  /// Without a combination, it is the making of the field.
  void announce(std::optional<int> combination, const std::string& timing) {
    const std::size_t combinations = experiment_.combinations.size();
    stage_.makes_field = !combination;
    stage_.text = fmt::format("gauge field {} of {}", index_ + 1, gauge_.total());
    if (combination && combinations > 1)
      stage_.text += fmt::format(", combination {} of {}", *combination + 1, combinations);
    if (!timing.empty()) stage_.text += ", " + timing;
    begin_stage_(stage_);
  }

  void fetch(Ensemble& ensemble, int first_of_group) {
    announce(std::nullopt, "");
    memory::restart_peak();
    const ProcessorWatch watch;
    gauge_seconds_ = seconds_of([&] { configuration_ = ensemble.get(index_); });
    gauge_cpu_share_ = watch.cpu_share();
    for (const std::string& warning : configuration_->warnings)
      journal_.warn(about_file(configuration_->file, warning));
    for (const std::string& doubt : configuration_->doubts)
      journal_.warn(placed(open_.front(), doubt));
    GaugeField& field = configuration_->field;
    for (const int c : open_)
      check_against_shape(experiment_.combinations[c], experiment_.document,
                          {field.lattice().extents(), field.colours(),
                           field.storage() == GaugeField::Storage::full});
    field_id_ = id_text(field_id(field));
    const Settings& settings = experiment_.combinations[first_of_group];
    if (!settings.gauge_output.empty()) {
      const std::string path = output_name(settings.gauge_output, gauge_, index_, first_of_group);
      const io::Earlier earlier =
          experiment_.is_forced ? io::Earlier::replaced : io::Earlier::kept_as_backup;
      journal_.note_backup(
          path, io::write_gauge(path, field, {number_, settings.gauge_output_bits, earlier}));
      if (!settings.task->makes_the_field) field = field.compacted();
    }
    gauge_peak_ = memory::peak_bytes();
  }

  /// Returns whether a file is there whose field is not known.
  bool warn_of_other_owner(const std::string& path) {
    std::error_code unknown;
    const bool is_there = ranks::index() == 0 && !experiment_.is_forced &&
                          std::filesystem::is_regular_file(path, unknown);
    const std::string owner = ranks::broadcast(is_there ? owner_of(path) : "");
    if (!owner.empty() && owner != field_id_) {
      journal_.warn(about_file(
          path, path + ": holds the vectors of another configuration, which this run replaces; "
                       "{name} or gauge.first keeps the outputs of jobs apart"));
    }
    return is_there && owner.empty();
  }

  Outputs outputs_of(int combination, bool writes) {
    const Settings& settings = experiment_.combinations[combination];
    Outputs outputs;
    outputs.name_for = [this, combination](const std::string& pattern) {
      return output_name(pattern, gauge_, index_, combination);
    };
    outputs.put = [this](const std::string& path, const std::function<void()>& commit) {
      warn_of_other_owner(path);  // another job may have been quicker
      commit();
      if (ranks::index() == 0 && !io::is_stream(path)) mark_owner(path, field_id_);
    };
    if (!writes) return outputs;
    outputs.vectors = outputs.name_for(settings.vector_output);
    outputs.densities = outputs.name_for(settings.density_output);
    outputs.solves = journal_.solve_folder(number_, combination);
    outputs.resumes = journal_.is_resumed();
    for (const std::string& path : {outputs.vectors, outputs.densities}) {
      if (!path.empty() && warn_of_other_owner(path))
        journal_.note(path + " will be replaced; it does not say of which field it is");
    }
    return outputs;
  }

  /// Only one timing of a row `is_kept`, with its files and its columns.
  Measurement measure(Bench& bench, int combination, bool is_kept) {
    const Settings& settings = experiment_.combinations[combination];
    const Outputs outputs = outputs_of(combination, is_kept);
    bench.begin();
    settings.task->run(bench, settings, outputs);
    Measurement measurement = bench.finish();
    if (settings.task->makes_the_field) measurement.cpu_share = gauge_cpu_share_;
    if (experiment_.compares_methods()) bench.sample_bandwidths(measurement, streams_);
    return measurement;
  }

  void record(int combination, const Measurement& measurement) {
    const Settings& settings = experiment_.combinations[combination];
    const GaugeField& field = configuration_->field;
    Json row{{"configuration", number_}, {"combination", combination}};
    row.update(settings.scanned);
    if (!configuration_->file.empty()) row["gauge_file"] = configuration_->file;
    row.update(Json{{"lattice", field.lattice().extents()},
                    {"group", group_name(field.colours())},
                    {"plaquette", configuration_->plaquette},
                    {"seconds", nullptr},
                    {"seconds_all", nullptr},
                    {"setup_seconds", measurement.setup_seconds},
                    {"peak_bytes", static_cast<std::size_t>(ranks::max(static_cast<double>(
                                       std::max(gauge_peak_, measurement.peak_bytes))))}});
    row.update(configuration_->columns);
    row.update(measurement.columns);
    row.update(timings_.at(combination).columns());
    // Solves that were resumed have left no sizes of their passes.
    if (measurement.sweep != nullptr && measurement.effort && row.value("solves_resumed", 0) == 0)
      row.update(measurement.sweep->predicted_columns(*measurement.effort,
                                                      row.at("working_set_bytes"), streams_));
    row["field_id"] = field_id_;
    if (configuration_->start_id) row["start_id"] = id_text(*configuration_->start_id);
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
  StreamBandwidths& streams_;
  Stage stage_;
  std::vector<int> open_;
  const GaugeSettings& gauge_;
  int index_, number_;
  std::optional<Configuration> configuration_;
  std::string field_id_;
  FieldTimings timings_;
  double gauge_seconds_ = 0, gauge_cpu_share_ = 1;
  std::size_t gauge_peak_ = 0;
};

/// The combinations of a group that this job has yet to run on one configuration.
std::vector<int> open_combinations(const Experiment& experiment, const Journal& journal,
                                   const std::vector<int>& group, int index) {
  const GaugeSettings& gauge = experiment.combinations[group.front()].gauge;
  std::vector<int> open;
  if (experiment.shard.takes(gauge, index))
    std::copy_if(group.begin(), group.end(), std::back_inserter(open),
                 [&](int c) { return journal.row(gauge.first + index, c) == nullptr; });
  return open;
}

void run_group(const Experiment& experiment, Journal& journal, const StageListener& begin_stage,
               const std::vector<int>& group, StreamBandwidths& streams, Stage& stage) {
  const Settings& settings = experiment.combinations[group.front()];
  const GaugeSettings& gauge = settings.gauge;
  Ensemble ensemble(gauge, journal.chain_keeping(group.front()));
  // The latest that an earlier run has finished, if this one has not made a later.
  int saved = -1;
  for (int index = 0; index < gauge.total(); ++index) {
    const std::vector<int> open = open_combinations(experiment, journal, group, index);
    if (open.empty()) {
      if (journal.row(gauge.first + index, group.front()) != nullptr) saved = index;
      continue;
    }
    if (saved >= index - index % gauge.configurations && !settings.gauge_output.empty()) {
      ensemble.continue_from(saved, output_name(settings.gauge_output, gauge, saved, group.front()),
                             *journal.row(gauge.first + saved, group.front()));
    }
    saved = -1;
    ConfigurationRun(experiment, journal, begin_stage, streams, stage, index, open)
        .run(ensemble, group.front());
    stage.done += static_cast<long>(open.size()) * experiment.timings();
  }
}

}  // namespace

void run_experiment(const Experiment& experiment, Journal& journal,
                    const StageListener& begin_stage) {
  const std::vector<std::vector<int>> groups = group_by_gauge(experiment);
  Stage stage;
  for (const std::vector<int>& group : groups) {
    for (int index = 0; index < experiment.combinations[group.front()].gauge.total(); ++index) {
      const std::size_t open = open_combinations(experiment, journal, group, index).size();
      stage.total += static_cast<long>(open) * experiment.timings();
    }
  }
  if (stage.total == 0 && journal.is_empty())
    journal.note("there are more shards than shares of the ensemble, so this one has no rows");
  StreamBandwidths streams;
  for (const std::vector<int>& group : groups)
    run_group(experiment, journal, begin_stage, group, streams, stage);
}

}  // namespace overlap::drivers
