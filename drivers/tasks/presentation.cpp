#include <algorithm>
#include <filesystem>
#include <map>

#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/pairs.hpp>
#include <overlap/drivers/tasks/presentation.hpp>
#include <overlap/drivers/tasks/sea_results.hpp>

namespace overlap::drivers {
namespace {

Table main_table(const Json& result, const Task& task) {
  Json rows = result["results"];
  for (Json& row : rows) mark_disturbed(row);
  Names shared;
  Names columns = telling_columns(result);
  for (const char* name : {"lattice", "group", "plaquette", "gauge_functional", "gauge_divergence",
                           "lambda_min", "lambda_max"})
    (varies(rows, name) ? columns : shared).emplace_back(name);
  for (const std::string name : {"method", "poles", "precision"}) {
    const auto repeats_its_key = [&](const Json& row) {
      return member(row, name) == member(row, "sign." + name);
    };
    if (!std::all_of(rows.begin(), rows.end(), repeats_its_key)) columns.push_back(name);
  }
  for (const std::string name : {"deflated", "modes_reused"}) {
    const auto has_some = [&](const Json& row) { return row.value(name, 0) > 0; };
    if (std::any_of(rows.begin(), rows.end(), has_some)) columns.push_back(name);
  }
  columns = columns + Names{"seconds", "setup_seconds"} + task.columns + Names{"disturbed"};
  Table table = Table::of("Task " + cell_text("", result["task"]) + ": " +
                              describe_columns(columns_of(rows.front(), shared)),
                          rows, columns);
  table.subtitle =
      "Machine: " + describe_columns(columns_of(result["machine"], {"processor", "backend", "ranks",
                                                                    "threads", "simd_lanes"}));
  return table;
}

Table ratio_table(const Json& result) {
  const Names telling = without(telling_columns(result), {"sign.method"});
  Json lines = Json::array();
  for (const MethodPair& pair : method_pairs(result, telling)) {
    Json line = columns_of(*pair.two_pass, telling);
    line.update(
        {{"memory_ratio", pair.memory_ratio},
         {"time_ratio", pair.two_pass->at("seconds").get<double>() /
                            pair.single_pass->at("seconds").get<double>()},
         {"time_ratio_in_the_paper", fmt::format("{:.2f} (30% faster)", ratio_in_the_paper)},
         {"faster", faster_of(pair)}});
    if (pair.ratio.is_bounded()) line["in_pairs"] = ratio_text(pair.ratio);
    if (std::isfinite(pair.predicted)) line["predicted"] = pair.predicted;
    lines.push_back(line);
  }
  return Table::of("Two-pass over single-pass", lines,
                   telling + Names{"memory_ratio", "time_ratio", "time_ratio_in_the_paper",
                                   "in_pairs", "predicted", "faster"});
}

std::vector<Table> mean_tables_of(const Json& result) {
  const Task& task = task_of(result);
  const Json& summary = member(result, "summary");
  const bool has_replicas = std::any_of(summary.begin(), summary.end(), [](const Json& entry) {
    return entry.value("chains", 1) > 1;
  });
  std::vector<Table> tables = task.mean_tables(result);
  tables.insert(tables.begin(), mean_sea_table(result));
  const auto is_empty = [](const Table& table) { return table.rows.empty(); };
  tables.erase(std::remove_if(tables.begin(), tables.end(), is_empty), tables.end());
  tables.insert(tables.begin(),
                Table::of("Means, with errors that allow for autocorrelation", summary,
                          scanned_keys(result) +
                              Names{"lattice", "configurations", has_replicas ? "chains" : "",
                                    "longest_tau_int", "plaquette"} +
                              task.mean_columns));
  return tables;
}

/// Different sentences for at most a few combinations; the tables have all.
std::vector<Finding> physics_findings(const Json& result) {
  constexpr std::size_t most = 3;
  std::vector<Finding> findings;
  Names said;
  for (const Json& row : result[result.contains("summary") ? "summary" : "results"]) {
    const std::string text = task_of(result).finding(row);
    if (text.empty() || std::count(said.begin(), said.end(), text) > 0) continue;
    said.push_back(text);
    const std::string name = name_from_keys(row, scanned_keys(result));
    findings.push_back({name.empty() ? "Result" : "Result with " + name, text});
  }
  if (findings.size() == 1) findings.front().heading = "Result";
  if (findings.size() > most) findings.resize(1);
  return findings;
}

}  // namespace

std::vector<Table> run_tables(const Json& result) {
  const Json& rows = result["results"];
  if (rows.empty()) return {};
  const Task& task = task_of(result);
  const Names telling = telling_columns(result);
  Json choices = Json::array();
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(choices),
               [](const Json& row) { return row.contains("method_reason"); });
  std::vector<Table> tables{
      main_table(result, task),
      Table::of("What method auto chose", choices, telling + Names{"method", "method_reason"}),
      sea_table(result), task.table(result)};
  for (const Table& table : task.more_tables(result)) tables.push_back(table);
  tables.push_back(ratio_table(result));
  for (const Table& table : mean_tables_of(result)) tables.push_back(table);
  return tables;
}

std::vector<Run> make_runs(const std::vector<std::string>& paths,
                           const std::vector<Json>& results) {
  std::vector<Run> runs;
  std::map<std::string, int> uses;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const std::string name = std::filesystem::path(paths[i]).stem();
    const int use = ++uses[name];
    runs.push_back({use == 1 ? name : fmt::format("{} ({})", name, use), results[i],
                    task_of(results[i]).work});
  }
  number_machines(runs);
  return runs;
}

Physics physics_of(const std::vector<Run>& runs) {
  Physics physics;
  physics.comes_first = !task_of(runs.at(0).result).is_a_timing;
  for (const Task& task : tasks()) {
    const std::vector<Plot> own = task.figures(runs);
    physics.figures.insert(physics.figures.end(), own.begin(), own.end());
  }
  for (const Plot& plot : sea_figures(runs)) physics.figures.push_back(plot);
  for (const Run& run : runs) {
    for (Finding finding : physics_findings(run.result)) {
      if (runs.size() > 1) finding.heading += " in " + run.name;
      physics.findings.push_back(finding);
    }
    for (Table table : mean_tables_of(run.result)) {
      if (runs.size() > 1) table.title += ": " + run.name;
      physics.tables.push_back(table);
    }
  }
  return physics;
}

}  // namespace overlap::drivers
