#include <algorithm>
#include <map>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/tables.hpp>

namespace overlap::drivers {

Names operator+(Names first, const Names& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

bool is_among(const std::string& name, const Names& names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

Names without(Names names, const Names& unwanted) {
  const auto is_unwanted = [&](const std::string& name) { return is_among(name, unwanted); };
  names.erase(std::remove_if(names.begin(), names.end(), is_unwanted), names.end());
  return names;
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

Names telling_of(const Json& result, const std::string& rows) {
  return rows == "summary" ? scanned_keys(result) : telling_columns(result);
}

Json listed_entries(const Json& result, const char* rows, const char* list) {
  const Names telling = telling_of(result, rows);
  Json lines = Json::array();
  for (const Json& row : member(result, rows)) {
    for (const Json& entry : member(row, list)) {
      lines.push_back(columns_of(row, telling));
      lines.back().update(entry);
    }
  }
  return lines;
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
  const Names others = without(telling_columns(result), {"sign.method"});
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
