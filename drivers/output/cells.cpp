#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/cells.hpp>

namespace overlap::drivers {
namespace {

std::string number_text(const std::string& column, double x) {
  const auto has = [&](const char* part) { return column.find(part) != std::string::npos; };
  if (has("_bytes") || has(".memory")) return format_bytes(x);
  if (has("residual") || has("error_bound") || has("divergence") || column == "tolerance" ||
      column == "error" || has("_error"))
    return fmt::format("{:.1e}", x);
  if (has("plaquette") || has("functional")) return fmt::format("{:.8f}", x);
  if (has("eigenvalue") || has("pion")) return fmt::format("{:.8g}", x);
  if (has("scalar") || has("axial") || has("nucleon") || has("condensate") || column == "vector" ||
      has("energy") || has("charge") || column == "t0" || column == "re" || column == "im" ||
      column == "z_factor" || column == "flow_time")
    return fmt::format("{:.6g}", x);
  if (has("lambda") || has(".")) return fmt::format("{:.6g}", x);
  return x >= 100 ? fmt::format("{:.0f}", x) : fmt::format("{:.3g}", x);
}

std::size_t characters_in(const std::string& text) {
  return std::count_if(text.begin(), text.end(),
                       [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
}

}  // namespace

std::string cell_text(const std::string& column, const Json& value) {
  if (value.is_null()) return "-";
  if (value.is_string()) return value;
  if (value.is_number())
    return value.is_number_float() || column.find("_bytes") != std::string::npos ||
                   column.find(".memory") != std::string::npos
               ? number_text(column, value)
               : json_text(value);
  if (member(value, "mean").is_number()) {
    return fmt::format("{:.6g} +- {}", value["mean"].get<double>(),
                       member(value, "error").is_number() && value["error"] > 0
                           ? fmt::format("{:.2g}", value["error"].get<double>())
                           : "?");
  }
  if (value.contains("mean")) return "-";
  if (!value.is_array()) return json_text(value);
  std::string text;
  for (const Json& item : value)
    text += (text.empty()                               ? ""
             : column == "lattice" || column == "ranks" ? "x"
                                                        : " ") +
            cell_text(column, item);
  return text;
}

std::string describe_columns(const Json& columns) {
  std::string text;
  for (const auto& column : columns.items())
    text +=
        (text.empty() ? "" : ", ") + column.key() + " " + cell_text(column.key(), column.value());
  return text;
}

Table Table::of(std::string title, const Json& rows, const std::vector<std::string>& columns) {
  Table table{std::move(title), {}, std::vector<std::vector<std::string>>(rows.size())};
  for (const std::string& column : columns) {
    const bool present = std::any_of(rows.begin(), rows.end(),
                                     [&](const Json& row) { return row.contains(column); });
    if (!present || std::count(table.heads.begin(), table.heads.end(), column) > 0) continue;
    table.heads.push_back(column);
    for (std::size_t i = 0; i < rows.size(); ++i)
      table.rows[i].push_back(cell_text(column, member(rows[i], column)));
  }
  return table;
}

std::string Table::text() const {
  if (rows.empty()) return "";
  std::vector<std::vector<std::string>> lines{heads};
  lines.insert(lines.end(), rows.begin(), rows.end());
  std::vector<std::size_t> widths(heads.size());
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i)
      widths[i] = std::max(widths[i], characters_in(line[i]));
  }
  const auto finished = [](const std::string& line) {
    return detail::masked(line.substr(0, line.find_last_not_of(' ') + 1)) + "\n";
  };
  std::string all;
  for (const std::string& line : {title, subtitle}) all += line.empty() ? "" : finished(line);
  for (const auto& line : lines) {
    std::string joined;
    for (std::size_t i = 0; i < line.size(); ++i)
      joined += "  " + line[i] + std::string(widths[i] - characters_in(line[i]), ' ');
    all += finished(joined);
  }
  return all + "\n";
}

}  // namespace overlap::drivers
