#include <fstream>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/commands.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/output/csv.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/page.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/drivers/run/runner.hpp>
#include <overlap/drivers/tasks/presentation.hpp>
#include <overlap/drivers/values/yaml_tree.hpp>

namespace overlap::drivers {
namespace {

void on_first_rank(const std::function<void()>& work) {
  ranks::together([&] {
    if (ranks::index() == 0) work();
  });
}

void print_tables(const std::vector<Table>& tables) {
  std::string text;
  for (const Table& table : tables) text += table.text();
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    throw std::runtime_error("cannot write to standard output");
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

}  // namespace

int run_command(const Options& options) {
  Experiment experiment = make_experiment(read_document(options));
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
  Journal journal(options.json, echo_input(experiment, dimensions));
  if (options.resume) journal.resume(default_input());
  try {
    ProgressDisplay progress(options.quiet || ranks::index() != 0);
    run_experiment(experiment, journal, progress);
  } catch (const std::exception&) {
    journal.sum_up_warnings();
    throw;
  }
  journal.sum_up_warnings();
  journal.save(true);
  on_first_rank([&] {
    if (journal.is_empty()) return;
    const Json result = journal.results(true);
    if (!options.csv.empty()) io::write_text_file(options.csv, csv_text(result["results"]));
    if (!options.report.empty()) {
      const std::vector<Run> runs = make_runs({options.input}, {result});
      io::write_text_file(options.report, report_page(runs, compared_rows(runs), physics_of(runs)));
    }
    print_tables(run_tables(result));
  });
  return journal.status();
}

int inspect_command(const Options& options) {
  on_first_rank([&] { check_outputs({options.json}, {options.input}); });
  const io::GaugeFile file = io::read_gauge(options.input);
  const Json facts{{"file_format", file.format},
                   {"lattice", file.field.lattice().extents()},
                   {"group", group_name(file.field.colours())},
                   {"precision", file.precision},
                   {"plaquette", file.plaquette},
                   {"link_trace", file.link_trace},
                   {"checksum", file.checksum},
                   {"warnings", file.warnings}};
  on_first_rank([&] {
    for (const std::string& warning : file.warnings) tell_user("warning", warning);
    Table table{"", {"file", options.input}, {}};
    for (const auto& fact : facts.items()) {
      if (fact.key() != "warnings")
        table.rows.push_back({fact.key(), fact.value().is_number()
                                              ? json_text(fact.value())
                                              : cell_text(fact.key(), fact.value())});
    }
    if (!options.json.empty()) io::write_text_file(options.json, json_text(facts, 1) + "\n");
    print_tables({table});
  });
  return 0;
}

int report_command(const Options& options) {
  check_outputs({options.report, options.csv}, options.results);
  std::vector<Json> results;
  results.reserve(options.results.size());
  for (const std::string& path : options.results) results.push_back(read_result_file(path));
  try {
    const std::vector<Run> runs = make_runs(options.results, results);
    const Json compared = compared_rows(runs);
    const std::vector<Table> tables = comparison_tables(runs, compared);
    io::write_text_file(options.report, report_page(runs, compared, physics_of(runs)));
    if (!options.csv.empty()) io::write_text_file(options.csv, csv_text(merged_rows(runs)));
    print_tables(tables);
  } catch (const Json::exception& error) {
    throw InputError(std::string("a result file has damaged rows: ") + error.what());
  }
  return 0;
}

}  // namespace overlap::drivers
