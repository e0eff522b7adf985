#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/io/input_file.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/version.hpp>

namespace overlap::drivers {

Json read_result_file(const std::string& path) {
  io::InputFile file(path);
  Json result;
  try {
    result = Json::parse(file.text(0, file.size()), [&](int depth, Json::parse_event_t, Json&) {
      if (depth > 16) file.refuse("is nested too deeply for a result file");
      return true;
    });
  } catch (const Json::exception&) {
    file.refuse("is not valid JSON; it should be a file that `overlap run --json` wrote");
  }
  const Json& format = member(result, "format");
  if (format.is_number_integer() && format > result_format) {
    file.refuse(
        fmt::format("has format {}, from a newer version of this program, which reads format {}",
                    json_text(format), result_format));
  }
  const auto is_list_of = [&](const char* key, Json::value_t type) {
    const Json& list = member(result, key);
    return list.is_array() && std::all_of(list.begin(), list.end(),
                                          [&](const Json& item) { return item.type() == type; });
  };
  if (format != result_format || !member(result, "task").is_string() ||
      !member(result, "machine").is_object() || !member(result, "input").is_object() ||
      !is_list_of("results", Json::value_t::object) ||
      !is_list_of("warnings", Json::value_t::string)) {
    file.refuse(
        "is not a result file: it needs format, task, input, machine, results and warnings, as "
        "`overlap run --json` writes them");
  }
  return result;
}

std::vector<std::string> scanned_keys(const Json& result) {
  std::vector<std::string> keys;
  for (const auto& entry : member(member(result, "input"), "scan").items())
    keys.push_back(entry.key());
  return keys;
}

std::size_t combinations_of(const Json& result) {
  std::size_t combinations = 1;
  for (const Json& values : member(member(result, "input"), "scan")) combinations *= values.size();
  return combinations;
}

Json setting_of(const Json& result, const Json& row, const std::string& key) {
  if (row.contains(key)) return row[key];
  std::string pointer = "/input/" + key;
  std::replace(pointer.begin(), pointer.end(), '.', '/');
  const Json::json_pointer place(pointer);
  return result.contains(place) ? result[place] : Json();
}

bool misses_tolerance(const Json& result, const Json& row) {
  if (row.contains("meets_tolerance")) return row["meets_tolerance"] == false;
  // Earlier files lack that column.
  const Json tolerance = setting_of(result, row, "sign.tolerance");
  return member(row, "error_bound").is_number() && tolerance.is_number() &&
         row["error_bound"] > tolerance;
}

Json columns_of(const Json& row, const std::vector<std::string>& keys) {
  Json columns = Json::object();
  for (const std::string& key : keys) {
    if (row.contains(key)) columns[key] = row[key];
  }
  return columns;
}

}  // namespace overlap::drivers
