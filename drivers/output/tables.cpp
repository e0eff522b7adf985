#include <algorithm>
#include <map>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/tables.hpp>

namespace overlap::drivers {

Names operator+(Names first, const Names& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

bool varies(const Json& rows, const std::string& column) {
  return std::any_of(rows.begin(), rows.end(), [&](const Json& row) {
    return member(row, column) != member(rows.front(), column);
  });
}

Names telling_columns(const Json& result) {
  return (varies(result["results"], "configuration") ? Names{"configuration"} : Names{}) +
         scanned_keys(result);
}

Json unfolded(const Json& rows, const Names& telling, const std::string& counter,
              const Names& lists) {
  Json lines = Json::array();
  for (const Json& row : rows) {
    for (std::size_t i = 0; i < member(row, lists.front()).size(); ++i) {
      Json line = columns_of(row, telling);
      line[counter] = i;
      for (const std::string& list : lists) {
        if (i < member(row, list).size()) line[list] = row[list][i];
      }
      lines.push_back(line);
    }
  }
  return lines;
}

std::vector<std::pair<const Json*, const Json*>> two_pass_partners(const Json& result) {
  Names others = telling_columns(result);
  others.erase(std::remove(others.begin(), others.end(), "sign.method"), others.end());
  std::map<std::string, const Json*> single_pass;
  for (const Json& row : result["results"]) {
    if (member(row, "sign.method") == "single-pass")
      single_pass[json_text(columns_of(row, others))] = &row;
  }
  std::vector<std::pair<const Json*, const Json*>> pairs;
  for (const Json& row : result["results"]) {
    const auto partner = single_pass.find(json_text(columns_of(row, others)));
    if (member(row, "sign.method") == "two-pass" && partner != single_pass.end() &&
        row.contains("work_bytes"))
      pairs.emplace_back(&row, partner->second);
  }
  return pairs;
}

}  // namespace overlap::drivers
