#include <algorithm>

#include <overlap/drivers/output/csv.hpp>

namespace overlap::drivers {
namespace {

std::string csv_field(const Json& value) {
  if (value.is_null()) return "";
  if (value.is_number() || value.is_boolean()) return json_text(value);
  std::string text =
      value.is_string() ? detail::as_utf8(value.get<std::string>()) : json_text(value);
  const std::size_t first = text.find_first_not_of(' ');
  if (first != std::string::npos &&
      std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos)
    text.insert(0, "'");
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + "\"";
}

}  // namespace

std::string csv_text(const Json& rows) {
  Json heads = Json::object();
  for (const Json& row : rows) {
    for (const auto& column : row.items()) heads[column.key()] = column.key();
  }
  std::string text;
  const auto add_line = [&](const Json& row) {
    const char* separator = "";
    for (const auto& column : heads.items())
      text += std::exchange(separator, ",") + csv_field(member(row, column.key()));
    text += "\n";
  };
  add_line(heads);
  for (const Json& row : rows) add_line(row);
  return text;
}

}  // namespace overlap::drivers
