#include <fstream>

#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/output/csv.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report_files.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/tasks/presentation.hpp>
#include <overlap/drivers/values/yaml_tree.hpp>
#include <overlap/drivers/whole_run.hpp>

namespace overlap::drivers {
namespace {

/// Runs work on the result file to be resumed, on all ranks.
void with_earlier_result(const std::string& path, const std::function<void()>& work) {
  ranks::together([&] {
    try {
      work();
    } catch (const Json::exception& error) {
      throw InputError("cannot resume from " + path + ": it is damaged: " + error.what());
    }
  });
}

/// The remaining rows of an earlier result, which may be null, are made like its finished ones.
Experiment checked_experiment(Document document, const Options& options, const Json& earlier,
                              int& dimensions) {
  const Shard shard = Shard::from(options.shard);
  const Streams streams =
      earlier.is_null() || has_streams_of_field(earlier) ? Streams::of_field : Streams::of_seed;
  if (!earlier.is_null())
    with_earlier_result(options.json, [&] { keep_order_of_files(document, earlier); });
  Experiment experiment = make_experiment(std::move(document), SignDefaults::chosen, streams);
  dimensions = check_combinations(experiment);
  if (!earlier.is_null()) {
    const auto changes_to = [&](const Experiment& one) {
      return changes_since(earlier, echo_input(one, dimensions), default_input()).size();
    };
    Experiment as_before = make_experiment(experiment.document, SignDefaults::fixed, streams);
    if (changes_to(as_before) < changes_to(experiment)) experiment = std::move(as_before);
  }
  experiment.shard = shard;
  experiment.is_forced = options.force;
  on_first_rank([&] {
    check_experiment_outputs(experiment, {options.json, options.csv, options.report});
    prepare_figures(options);
  });
  return experiment;
}

void finish_run(const Journal& journal, const Experiment& experiment, const Options& options,
                const Journal::Tell& tell) {
  if (journal.is_empty()) return;
  const Json result = journal.results(true);
  for (const std::string& text : merged_texts(warnings_of_summary(result))) tell("warning", text);
  if (!options.csv.empty())
    journal.note_backup(options.csv, io::write_text_file(options.csv, csv_text(result["results"]),
                                                         journal.earlier_results()));
  write_report(make_runs({experiment.document.name}, {result}), options);
}

}  // namespace

void on_first_rank(const std::function<void()>& work) {
  ranks::together([&] {
    if (ranks::index() == 0) work();
  });
}

/// A pipe will do too. One byte over the limit is enough to refuse the rest.
Document read_document(const Options& options) {
  std::string bytes;
  on_first_rank([&] {
    if (!io::is_stream(options.input)) {
      bytes = io::InputFile(options.input).text(0, input_byte_limit + 1);
      return;
    }
    bytes.resize(input_byte_limit + 1);
    bytes.resize(std::ifstream(options.input)
                     .read(bytes.data(), static_cast<std::streamsize>(bytes.size()))
                     .gcount());
  });
  bytes = ranks::broadcast(bytes);
  Document document;
  ranks::together([&] {
    const std::filesystem::path folder =
        io::is_stream(options.input) ? "." : std::filesystem::absolute(options.input).parent_path();
    document = parse_document(bytes, options.input, std::filesystem::canonical(folder));
    for (const std::string& assignment : options.assignments) override_key(document, assignment);
  });
  return document;
}

Journal run_document(Document document, const Options& options, const RunListeners& listeners) {
  Json earlier;
  ranks::together([&] {
    if (options.resume && std::filesystem::exists(options.json))
      earlier = read_result_file(options.json);
  });
  int dimensions = 0;
  const Experiment experiment =
      checked_experiment(std::move(document), options, earlier, dimensions);
  const Json input = echo_input(experiment, dimensions);
  Journal journal(options.json, experiment, input, listeners.tell);
  std::optional<FinishedWork> finished;
  with_earlier_result(options.json, [&] {
    if (!earlier.is_null())
      finished = finished_work(options.json, earlier, experiment, input, default_input());
  });
  if (options.resume) journal.resume(finished);
  on_first_rank([&] { prepare_stores(experiment); });
  ranks::together([&] {
    for (const std::string& text : output_warnings(experiment))
      journal.warn({Json::object(), text});
  });
  try {
    run_experiment(experiment, journal, listeners.begin_stage);
    journal.save(true);
  } catch (const std::exception&) {
    journal.sum_up_warnings();
    journal.save_after_stop();
    if (ranks::index() == 0 && !journal.is_empty()) listeners.stopped(journal.results(false));
    throw;
  }
  journal.sum_up_warnings();
  on_first_rank([&] { finish_run(journal, experiment, options, listeners.tell); });
  return journal;
}

}  // namespace overlap::drivers
