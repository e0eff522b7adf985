#include <optional>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/drivers/commands.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/run/console.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/plan.hpp>
#include <overlap/drivers/tasks/presentation.hpp>
#include <overlap/drivers/whole_run.hpp>
#include <overlap/operators/kernel/kernel_check.hpp>

namespace overlap::drivers {

int run_command(const Options& options) {
  Document document = read_document(options);
  std::optional<ProgressDisplay> progress(options.quiet || ranks::index() != 0);
  const RunListeners listeners{
      [&](const std::string& kind, const std::string& text) {
        if (kind != "note" || !options.quiet) tell_user(kind, text);
      },
      [&](const Stage& stage) { progress->set_stage(stage); },
      [](const Json& result) {
        for (const std::string& text : merged_texts(warnings_of_summary(result)))
          tell_user("warning", text);
        print_tables(run_tables(result));
      }};
  const Journal journal = run_document(std::move(document), options, listeners);
  progress.reset();
  on_first_rank([&] {
    if (!journal.is_empty()) print_tables(run_tables(journal.results(true)));
  });
  return journal.status();
}

int inspect_command(const Options& options) {
  on_first_rank([&] { check_outputs({options.json}, {options.input}); });
  require_right_algebra();
  io::ReadOptions reading;
  try {
    if (!options.lattice.empty())
      reading.expected.extents =
          extents(2)({YamlNode::Kind::scalar, 0, options.lattice, {}}, {}).get<std::vector<int>>();
  } catch (const InputError& error) {
    throw InputError(std::string("--lattice ") + error.what());
  }
  const io::GaugeFile file = io::read_gauge(options.input, reading);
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

int plan_command(const Options& options) {
  if (ranks::count() > 1)
    throw InputError("plan runs as one process; start it without MPI's launcher, and give --ranks");
  Experiment experiment = make_experiment(read_document(options));
  experiment.shard = Shard::from(options.shard);
  check_experiment_outputs(experiment, {options.json});
  const Json plan = plan_of(experiment, options.ranks);
  for (const Json& warning : plan["warnings"]) tell_user("warning", warning);
  if (!options.json.empty()) io::write_text_file(options.json, json_text(plan, 1) + "\n");
  Names columns{"lattice", "group", "rows", "peak_bytes", "seconds", "output_bytes"};
  for (const auto& key : experiment.combinations.front().scanned.items())
    columns.insert(columns.end() - 6, key.key());
  print_tables(
      {Table::of("For each combination",
                 plan["combinations"].size() > 1 ? plan["combinations"] : Json::array(), columns),
       {fmt::format("Plan for {} on {} rank(s)", options.input, options.ranks),
        {"rows", json_text(plan["rows"])},
        {{"memory on each rank",
          fmt::format("about {}; the run is refused with less than {}",
                      format_bytes(plan["peak_bytes"]), format_bytes(plan["least_bytes"]))},
         {"output files", format_bytes(plan["output_bytes"])},
         {"time", "about " + rough_duration(plan["seconds"])}}}});
  return 0;
}

}  // namespace overlap::drivers
