#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/drivers/output/input_changes.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/tables.hpp>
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
                         entry.key().rfind("gauge.fix", 0) == 0 ||
                         std::count(run.work.keys.begin(), run.work.keys.end(), entry.key()) > 0;
    if (matters) work[entry.key()] = entry.value();
  }
  for (const auto& [key, value] : run.work.later_defaults) {
    if (member(work, key) == value) work.erase(key);
  }
  // Earlier files lack these.
  for (const auto& [key, value] : std::map<std::string, Json>{{"sign.range", "auto"},
                                                              {"gauge.smearing.type", "stout"},
                                                              {"operator.clover", 0},
                                                              {"operator.normalisation", "half"}}) {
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

Names sorted_keys(const Run& run) {
  Names keys = scanned_keys(run.result);
  std::sort(keys.begin(), keys.end());
  return keys;
}

Json compared_row(const Run& run, const Json& row, const SpeedUp& speed_up) {
  Json line = row;
  line["run"] = run.name;
  const Numbers times = row.at("seconds_all");
  if (times.size() > 1)
    line["spread"] = fmt::format("{:.3g} to {:.3g}", *std::min_element(times.begin(), times.end()),
                                 *std::max_element(times.begin(), times.end()));
  mark_disturbed(line);
  if (!speed_up.note.empty()) line["note"] = speed_up.note;
  if (speed_up.over == nullptr) return line;
  line["over"] = speed_up.over->name;
  line["speed_up"] = speed_up.is_shown() ? Json(speed_up.ratio.value) : Json();
  line["note"] = speed_up.is_shown() ? "from " + interval_text(speed_up.ratio) : speed_up.doubt();
  return line;
}

/// Such as "L2 80, L3 45, memory 20", from the row that has gone furthest.
std::string bandwidth_text(const Run& run) {
  const Json* most = nullptr;
  for (const Json& row : run.result["results"]) {
    const Json& levels = member(row, "gb_per_s_by_level");
    if (levels.is_object() && (most == nullptr || levels.size() >= most->size())) most = &levels;
  }
  return most != nullptr ? describe_columns(*most) : "-";
}

}  // namespace

bool are_of_one_study(const Run& one, const Run& other) {
  return one.result["task"] == other.result["task"] && sorted_keys(one) == sorted_keys(other);
}

bool are_of_one_machine(const Run& one, const Run& other) {
  const Json& host = member(one.result, "host");
  const Json& other_host = member(other.result, "host");
  return one.result["machine"] == other.result["machine"] &&
         (host == other_host || host.is_null() || other_host.is_null());
}

void number_machines(std::vector<Run>& runs) {
  int machines = 0;
  for (auto run = runs.begin(); run != runs.end(); ++run) {
    const auto can_share = [&](const Run& earlier) {
      return are_of_one_machine(*run, earlier) &&
             std::none_of(runs.begin(), run, [&](const Run& rival) {
               return rival.machine == earlier.machine && are_of_one_study(*run, rival);
             });
    };
    const auto like = std::find_if(runs.begin(), run, can_share);
    run->machine = like != run ? like->machine : machines++;
  }
}

std::string SpeedUp::doubt() const {
  if (!is_same_machine) return tie_text(ratio, was_disturbed);
  return std::string("the same machine and build, so no difference between machines") +
         (was_disturbed ? "; timings were disturbed" : "");
}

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

SpeedUps speed_ups(const std::vector<Run>& runs) {
  using Counterpart = std::pair<const Run*, const Json*>;
  std::map<std::string, std::vector<Counterpart>> earlier;
  SpeedUps all;
  for (const Run& run : runs) {
    const bool has_rival = std::any_of(
        runs.data(), &run, [&](const Run& other) { return are_of_one_study(run, other); });
    const Names keys = sorted_keys(run) + Names{"configuration"};
    all.emplace_back();
    for (const Json& row : run.result["results"]) {
      SpeedUp& found = all.back().emplace_back();
      std::vector<Counterpart>& candidates =
          earlier[json_text({run.result["task"], columns_of(row, keys)})];
      if (candidates.empty() && has_rival)
        found.note = "different work: no earlier run has this row";
      for (const auto& [other_run, other] : candidates) {
        if (other_run == &run) continue;
        const Names unlike = differences(run, row, *other_run, *other);
        if (unlike.empty()) {
          found = {other_run, ratio_of_times(quiet_timings(*other), quiet_timings(row)),
                   disturbed_timings(row) + disturbed_timings(*other) > 0,
                   are_of_one_machine(run, *other_run), ""};
          break;
        }
        if (found.note.empty())
          found.note =
              fmt::format("different work from {}: {}", other_run->name, fmt::join(unlike, ", "));
      }
      candidates.emplace_back(&run, &row);
    }
  }
  return all;
}

std::vector<Table> comparison_tables(const std::vector<Run>& runs, const SpeedUps& speed_ups) {
  Table machines{"Machines", {"run"}, {}};
  std::vector<std::string> columns{"run", "configuration"};
  Json compared = Json::array();
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Run& run = runs[i];
    for (std::size_t row = 0; row < speed_ups[i].size(); ++row)
      compared.push_back(compared_row(run, run.result["results"][row], speed_ups[i][row]));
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
  machines.rows.push_back({"stream in GB/s"});
  for (const Run& run : runs) machines.rows.back().push_back(bandwidth_text(run));
  columns.insert(columns.end(),
                 {"lattice", "seconds", "spread", "predicted_seconds", "cpu_share", "disturbed",
                  "setup_seconds", "ns_per_site", "h_applications", "work_bytes", "error_bound",
                  "cache_level", "cache_misses", "cache_misses_level", "speed_up", "over", "note"});
  return {machines, Table::of("Times and memory", compared, columns)};
}

}  // namespace overlap::drivers
