#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <overlap/drivers/output/input_changes.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/run/same_physics.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

/// These say which fields were taken, or how a result was reached within its tolerance.
const Names keys_without_physics{"lattice",
                                 "gauge.group",
                                 "gauge.file",
                                 "gauge.verify",
                                 "gauge.start",
                                 "gauge.beta",
                                 "gauge.action",
                                 "gauge.sea",
                                 "gauge.trajectory",
                                 "gauge.sweeps",
                                 "gauge.configurations",
                                 "gauge.separation",
                                 "gauge.first",
                                 "gauge.seed",
                                 "gauge.fix.max_iterations",
                                 "ranks",
                                 "store",
                                 "repeat",
                                 "repeat_within",
                                 "output",
                                 "analysis",
                                 "sign.method",
                                 "sign.precision",
                                 "sign.deflate",
                                 "sign.block",
                                 "sign.memory",
                                 "sign.range",
                                 "sign.max_iterations",
                                 "sign.drop_converged",
                                 "spectrum.file",
                                 "propagator.solver",
                                 "propagator.deflate",
                                 "propagator.memory",
                                 "propagator.source.seed"};

std::set<std::string> shapes_in(const Json& result) {
  std::set<std::string> shapes;
  for (const Json& row : result.at("results"))
    shapes.insert(describe_columns(columns_of(row, {"lattice", "group"})));
  return shapes;
}

Json gauge_key(const Json& result, const std::string& key) {
  return setting_of(result, Json::object(), "gauge." + key);
}

std::string both_values(const std::string& key, const Json& one, const Json& other) {
  const auto text = [](const Json& value) {
    return value.is_null() ? "not given" : io::printable(json_text(value));
  };
  return fmt::format("{} is {} in one and {} in the other", key, text(one), text(other));
}

/// Their first files are in one folder, and have one name but for its last number.
bool count_one_row_of_files(const Json& one, const Json& other) {
  const auto without_counter = [](const Json& result) {
    std::string name = names_in(gauge_key(result, "file")).at(0);
    const std::size_t last = name.find_last_of("0123456789");
    if (last == std::string::npos || last < name.rfind('/')) return name;
    const std::size_t first = name.find_last_not_of("0123456789", last) + 1;
    return name.erase(first, last + 1 - first);
  };
  return !gauge_key(one, "file").empty() && !gauge_key(other, "file").empty() &&
         without_counter(one) == without_counter(other);
}

/// Jobs that are clearly of one ensemble. It refers to them.
class JobGroup {
 public:
  bool takes(const Json& result, const Json& defaults) const {
    const Json& first = jobs.front()->result;
    const auto is_measured = [&](const Json& row) { return fields_.find(row) != nullptr; };
    if (!other_physics(first, result, defaults).empty() ||
        std::any_of(result.at("results").begin(), result["results"].end(), is_measured))
      return false;
    const auto alike = shards_.find(ensemble_signature(result));
    if (alike != shards_.end() && result.contains("shard"))
      return alike->second.count(result["shard"]) + alike->second.count(Json()) == 0;
    // One input twice is a comparison, unless a chain goes on from a file that its jobs replace.
    const bool goes_on =
        gauge_key(result, "file").is_string() && gauge_key(result, "beta").is_number();
    if (task_of(result).is_a_timing || (alike != shards_.end() && !goes_on)) return false;
    const Json beta = gauge_key(first, "beta");
    return beta == gauge_key(result, "beta") &&
           (beta.is_number() || count_one_row_of_files(first, result));
  }

  void add(const Job& job) {
    jobs.push_back(&job);
    shards_[ensemble_signature(job.result)].insert(member(job.result, "shard"));
    for (const Json& row : job.result.at("results")) fields_.repeated_by(row);
  }

  std::vector<const Job*> jobs;

 private:
  MeasuredFields fields_;
  /// For each signature; null stands for a whole run.
  std::map<Json, std::set<Json>> shards_;
};

}  // namespace

std::string other_physics(const Json& one, const Json& other, const Json& defaults) {
  const Names keys =
      changed_keys(one.at("input"), other.at("input"), defaults, keys_without_physics);
  if (!keys.empty()) {
    const Json first = member(dotted(one["input"]), keys[0]);
    const Json second = member(dotted(other["input"]), keys[0]);
    return first == second ? keys[0] + " differs" : both_values(keys[0], first, second);
  }
  // A file does not say at which beta it was made.
  const auto is_made_here = [](const Json& result) {
    return gauge_key(result, "file").is_null() || gauge_key(result, "beta").is_number();
  };
  const char* const action =
      gauge_key(one, "beta").is_null() && gauge_key(other, "beta").is_null() ? "start" : "beta";
  for (const std::string key : {action, "action", "sea.masses", "sea.topology", "sea.mu"}) {
    const auto value_in = [&](const Json& result) {
      const Json value = gauge_key(result, key);
      return key == "action" && value.is_null() ? Json("wilson") : value;
    };
    if (is_made_here(one) && is_made_here(other) && value_in(one) != value_in(other))
      return both_values("gauge." + key, value_in(one), value_in(other));
  }

  const std::set<std::string> shapes = shapes_in(one);
  const std::set<std::string> others = shapes_in(other);
  // The shards of one input may each have met only some of its shapes.
  const bool is_one_input = one.contains("shard") && other.contains("shard") &&
                            ensemble_signature(one) == ensemble_signature(other);
  if (shapes.empty() || others.empty() || is_one_input ||
      std::find_first_of(shapes.begin(), shapes.end(), others.begin(), others.end()) !=
          shapes.end())
    return "";
  return fmt::format("one has {} and the other {}", *shapes.begin(), *others.begin());
}

std::vector<std::vector<Job>> by_ensemble(const std::vector<Job>& jobs, const Json& defaults) {
  std::vector<JobGroup> groups;
  for (const Job& job : jobs) {
    const auto group = std::find_if(groups.begin(), groups.end(), [&](const JobGroup& known) {
      return known.takes(job.result, defaults);
    });
    (group == groups.end() ? groups.emplace_back() : *group).add(job);
  }
  std::vector<std::vector<Job>> ensembles(groups.size());
  for (std::size_t i = 0; i < groups.size(); ++i) {
    for (const Job* job : groups[i].jobs) ensembles[i].push_back(*job);
  }
  return ensembles;
}

}  // namespace overlap::drivers
