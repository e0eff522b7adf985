#include <array>

#include <fmt/format.h>

#include <overlap/drivers/report/names.hpp>

namespace overlap::drivers {

std::string listed(const Names& names) {
  std::string text;
  for (const std::string& name : names)
    text.append(text.empty() || name.empty() ? "" : ", ").append(name);
  return text;
}

std::string short_key(const std::string& key) { return key.substr(key.rfind('.') + 1); }

std::string value_text(const std::string& key, const Json& value) {
  if (key != "lattice" || !value.is_array() || value.size() > 4) return cell_text(key, value);
  constexpr std::array powers{"", "", "²", "³", "⁴"};
  std::string text;
  for (std::size_t first = 0, end = 0; first < value.size(); first = end) {
    while (end < value.size() && value[end] == value[first]) ++end;
    text.append(first > 0 ? "×" : "")
        .append(cell_text("", value[first]))
        .append(powers.at(end - first));
  }
  return text;
}

std::string name_from_keys(const Json& row, const Names& keys) {
  Names names;
  for (const std::string& key : keys) {
    if (!row.contains(key)) continue;
    // A word such as auto does not tell of which key it is.
    const bool speaks = row[key].is_string() && (row[key] != "auto" || key == "sign.method");
    names.push_back((speaks ? "" : short_key(key) + " ") + value_text(key, row[key]));
  }
  return listed(names);
}

std::string name_of_piece(const std::string& name, std::size_t piece, std::size_t count) {
  return count > 1 ? listed({name, fmt::format("part {} of {}", piece + 1, count)}) : name;
}

}  // namespace overlap::drivers
