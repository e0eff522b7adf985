#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/drivers/output/input_changes.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/comparison.hpp>

namespace overlap::drivers {
namespace {

/// The settings that decide what a row computed. The gauge field is known by its shape and
/// plaquette, since file names differ between machines and seeds drift apart between builds.
Json work_of(const Run& run, const Json& row) {
  const Json& result = run.result;
  Json input = dotted(result["input"]);
  input.update(columns_of(row, scanned_keys(result)));
  const std::string task = result["task"];
  Json work = columns_of(row, {"lattice", "group", "sources"});
  work["task"] = task;
  for (const auto& entry : input.items()) {
    const std::string section = entry.key().substr(0, entry.key().find('.'));
    const bool matters = section == "operator" || section == "sign" || section == task ||
                         entry.key().rfind("gauge.smearing", 0) == 0 ||
                         std::count(run.work.keys.begin(), run.work.keys.end(), entry.key()) > 0;
    if (matters) work[entry.key()] = entry.value();
  }
  for (const auto& [key, value] : run.work.later_defaults) {
    if (member(work, key) == value) work.erase(key);
  }
  // Earlier files lack these.
  for (const auto& [key, value] : std::map<std::string, Json>{
           {"sign.range", "auto"}, {"gauge.smearing.type", "stout"}, {"operator.clover", 0}}) {
    if (member(work, key) == value) work.erase(key);
  }
  work.erase("sign.block");  // says how the machine is used, like the number of threads
  work["gauge.reunitarise"] = member(input, "gauge.reunitarise") == true;
  return work;
}

std::vector<std::string> differences(const Run& run, const Json& row, const Run& other_run,
                                     const Json& other) {
  const Json work = work_of(run, row);
  const Json other_work = work_of(other_run, other);
  Json either = work;
  either.update(other_work);
  std::vector<std::string> found;
  for (const auto& entry : either.items()) {
    if (member(work, entry.key()) != member(other_work, entry.key())) found.push_back(entry.key());
  }
  // One field gives one plaquette to rounding, and two fields differ by far more than this.
  if (run.work.depends_on_links &&
      std::abs(row.value("plaquette", 0.0) - other.value("plaquette", 0.0)) > 1e-9)
    found.emplace_back("the gauge field");
  // Rounding moves a count by a little; more than that is another computation.
  const double count = row.value("h_applications", 0.0);
  if (found.empty() && std::abs(count - other.value("h_applications", 0.0)) > 0.1 * count + 8)
    found.emplace_back("h_applications");
  return found;
}

}  // namespace

Json merged_rows(const std::vector<Run>& runs) {
  Json rows = Json::array();
  for (const Run& run : runs) {
    for (const Json& row : run.result["results"]) {
      Json merged{{"run", run.name}, {"task", run.result["task"]}};
      for (const auto& fact : run.result["machine"].items())
        merged["machine." + fact.key()] = fact.value();
      merged.update(row);
      rows.push_back(merged);
    }
  }
  return rows;
}

Json compared_rows(const std::vector<Run>& runs) {
  using Counterpart = std::pair<const Run*, const Json*>;
  std::map<std::string, std::vector<Counterpart>> earlier;
  Json rows = Json::array();
  for (const Run& run : runs) {
    std::vector<std::string> keys = scanned_keys(run.result);
    keys.emplace_back("configuration");
    std::sort(keys.begin(), keys.end());
    for (const Json& row : run.result["results"]) {
      Json line = row;
      line["run"] = run.name;
      const std::vector<double> times = row.at("seconds_all");
      if (times.size() > 1)
        line["spread"] =
            fmt::format("{:.3g} to {:.3g}", *std::min_element(times.begin(), times.end()),
                        *std::max_element(times.begin(), times.end()));
      std::vector<Counterpart>& candidates = earlier[json_text(columns_of(row, keys))];
      if (candidates.empty() && &run != runs.data())
        line["note"] = "different work: no earlier run has this row";
      for (const auto& [other_run, other] : candidates) {
        if (other_run == &run) continue;
        const std::vector<std::string> unlike = differences(run, row, *other_run, *other);
        if (unlike.empty()) {
          line["speed_up"] = other->at("seconds").get<double>() / row.at("seconds").get<double>();
          line["over"] = other_run->name;
          line.erase("note");
          break;
        }
        if (!line.contains("note"))
          line["note"] =
              fmt::format("different work from {}: {}", other_run->name, fmt::join(unlike, ", "));
      }
      candidates.emplace_back(&run, &row);
      rows.push_back(line);
    }
  }
  return rows;
}

std::vector<Table> comparison_tables(const std::vector<Run>& runs, const Json& compared) {
  Table machines{"Machines", {"run"}, {}};
  std::vector<std::string> columns{"run", "configuration"};
  for (const Run& run : runs) {
    machines.heads.push_back(run.name);
    for (const std::string& key : scanned_keys(run.result)) columns.push_back(key);
  }
  for (const std::string fact :
       {"task", "processor", "backend", "ranks", "threads", "simd_lanes", "cache_bytes", "compiler",
        "kokkos", "version", "host", "date", "complete"}) {
    machines.rows.push_back({fact});
    for (const Run& run : runs)
      machines.rows.back().push_back(cell_text(
          fact, member(run.result.contains(fact) ? run.result : run.result["machine"], fact)));
  }
  columns.insert(columns.end(), {"lattice", "seconds", "spread", "setup_seconds", "ns_per_site",
                                 "h_applications", "work_bytes", "error_bound", "cache_level",
                                 "cache_misses", "speed_up", "over", "note"});
  return {machines, Table::of("Times and memory", compared, columns)};
}

}  // namespace overlap::drivers
