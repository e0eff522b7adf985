#include <algorithm>

#include <overlap/drivers/output/cells.hpp>
#include <overlap/drivers/output/result_file.hpp>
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
std::string name_of_way(const Json& row, std::vector<std::string> keys) {
  keys.erase(std::remove(keys.begin(), keys.end(), "sign.method"), keys.end());
  const std::string method = row.value("sign.method", "");
  const std::string rest = name_from_keys(row, keys);
  return method.empty() || rest.empty() ? method + rest : method + " (" + rest + ")";
}

}  // namespace

std::string name_from_keys(const Json& row, const std::vector<std::string>& keys) {
  std::string name;
  for (const std::string& key : keys) {
    if (!row.contains(key)) continue;
    // A word such as auto or mixed does not tell of which key it is.
    const bool speaks = row[key].is_string() && (row[key] != "auto" || key == "sign.method");
    name.append(name.empty() ? "" : ", ");
    if (!speaks) name.append(key.substr(key.rfind('.') + 1)).append(" ");
    name.append(cell_text(key, row[key]));
  }
  return name;
}

std::vector<Contest> contests_of(const Json& result) {
  std::vector<Contest> contests;
  for (const Json& row : result.at("results")) {
    std::vector<std::string> of_answer;
    std::vector<std::string> of_means;
    for (const std::string& key : scanned_keys(result)) {
      if (has_effect(key, row)) (is_a_means(key) ? of_means : of_answer).push_back(key);
    }
    Contender& way = find_or_add(find_or_add(contests, name_from_keys(row, of_answer)).contenders,
                                 name_of_way(row, of_means));
    way.method = row.value("sign.method", "");
    for (const double seconds : row.at("seconds_all")) {
      way.seconds.push_back(seconds);
      way.with_set_up.push_back(seconds + row.value("setup_seconds", 0.0));
    }
    if (row.contains("setup_h_applications"))
      way.set_up_sweeps.push_back(row["setup_h_applications"]);
    way.work_bytes = std::max(way.work_bytes, row.value("work_bytes", 0.0));
    way.misses_tolerance = way.misses_tolerance || misses_tolerance(result, row);
  }
  return contests;
}

}  // namespace overlap::drivers
