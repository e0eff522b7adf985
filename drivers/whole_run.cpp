#include <fstream>

#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/output/csv.hpp>
#include <overlap/drivers/report/page.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/tasks/presentation.hpp>
#include <overlap/drivers/values/yaml_tree.hpp>
#include <overlap/drivers/whole_run.hpp>

namespace overlap::drivers {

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

Journal run_document(Document document, const Options& options, const Journal::Tell& tell,
                     const StageListener& begin_stage) {
  Experiment experiment = make_experiment(std::move(document));
  const int dimensions = check_combinations(experiment);
  if (options.resume) {
    // The remaining rows are then made like the finished ones.
    Experiment as_before = make_experiment(experiment.document, SignDefaults::fixed);
    if (is_nearer_to_file(options.json, echo_input(as_before, dimensions),
                          echo_input(experiment, dimensions), default_input()))
      experiment = std::move(as_before);
  }
  on_first_rank([&] {
    check_experiment_outputs(experiment, {options.json, options.csv, options.report});
  });
  Journal journal(options.json, echo_input(experiment, dimensions), tell);
  if (options.resume) journal.resume(default_input());
  try {
    run_experiment(experiment, journal, begin_stage);
  } catch (const std::exception&) {
    journal.sum_up_warnings();
    throw;
  }
  journal.sum_up_warnings();
  journal.save(true);
  on_first_rank([&] {
    if (journal.is_empty() || (options.csv.empty() && options.report.empty())) return;
    const Json result = journal.results(true);
    if (!options.csv.empty()) io::write_text_file(options.csv, csv_text(result["results"]));
    if (!options.report.empty()) {
      const std::vector<Run> runs = make_runs({experiment.document.name}, {result});
      io::write_text_file(options.report, report_page(runs, compared_rows(runs), physics_of(runs)));
    }
  });
  return journal;
}

}  // namespace overlap::drivers
