#include <algorithm>
#include <numeric>

#include <overlap/drivers/output/cells.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/timings.hpp>
#include <overlap/drivers/report/contenders.hpp>

namespace overlap::drivers {
namespace {

bool is_a_means(const std::string& key) {
  return (key.rfind("sign.", 0) == 0 && key != "sign.tolerance") || key == "ranks" ||
         key == "store" || key == "propagator.solver" || key == "propagator.deflate" ||
         key == "propagator.memory";
}

/// A method without poles does the same whatever these keys say.
bool has_effect(const std::string& key, const Json& row) {
  return member(row, "poles") != 0 ||
         (key != "sign.poles" && key != "sign.approximation" && key != "sign.scale");
}

/// Such as "two-pass (poles 8, mixed)".
std::string name_of_way(const Json& row, const Names& keys) {
  const std::string method = row.value("sign.method", "");
  const std::string rest = name_from_keys(row, without(keys, {"sign.method"}));
  return method.empty() || rest.empty() ? method + rest : method + " (" + rest + ")";
}

void sum_up(Contender& way, const Json& result) {
  Numbers all;
  Numbers quiet;
  Numbers set_ups;
  Numbers sweeps;
  for (const std::size_t number : way.rows) {
    const Json& row = result["results"][number];
    for (const double seconds : row.at("seconds_all")) all.push_back(seconds);
    for (const double seconds : quiet_timings(row)) {
      way.timings.push_back(seconds);
      if (!std::isnan(seconds)) quiet.push_back(seconds);
    }
    if (row.contains("seconds_by_part")) {
      way.shares.resize(parts_of_time.size());
      for (std::size_t i = 0; i < parts_of_time.size(); ++i)
        way.shares[i] += row["seconds_by_part"].at(parts_of_time[i].first).get<double>();
    }
    set_ups.push_back(row.value("setup_seconds", 0.0));
    if (row.contains("setup_h_applications")) sweeps.push_back(row["setup_h_applications"]);
    way.work_bytes = std::max(way.work_bytes, row.value("work_bytes", 0.0));
    way.misses_tolerance = way.misses_tolerance || misses_tolerance(result, row);
  }
  const double whole = std::accumulate(way.shares.begin(), way.shares.end(), 0.0);
  for (double& share : way.shares) share /= whole;
  way.disturbed = static_cast<int>(all.size() - quiet.size());
  if (!all.empty()) way.seconds = median(quiet.empty() ? all : quiet);
  way.set_up_seconds = median(set_ups);
  if (!sweeps.empty()) way.set_up_sweeps = median(sweeps);
}

}  // namespace

Names keys_of_answer(const Json& result) {
  Names keys = scanned_keys(result);
  keys.erase(std::remove_if(keys.begin(), keys.end(), is_a_means), keys.end());
  return keys;
}

std::vector<Contest> contests_of(const Json& result) {
  const Names of_answer = keys_of_answer(result);
  std::vector<Contest> contests;
  std::size_t number = 0;
  for (const Json& row : result.at("results")) {
    Names of_means;
    for (const std::string& key : without(scanned_keys(result), of_answer)) {
      if (has_effect(key, row)) of_means.push_back(key);
    }
    Contender& way = find_or_add(find_or_add(contests, name_from_keys(row, of_answer)).contenders,
                                 name_of_way(row, of_means));
    way.method = row.value("sign.method", "");
    way.rows.push_back(number++);
  }
  for (Contest& contest : contests) {
    for (Contender& way : contest.contenders) sum_up(way, result);
  }
  return contests;
}

}  // namespace overlap::drivers
