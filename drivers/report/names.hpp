#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <overlap/drivers/output/tables.hpp>

// What a page calls its cases, curves and panels.
namespace overlap::drivers {

/// Keeps a list in the order in which its names first came.
template <class Named>
Named& find_or_add(std::vector<Named>& list, const std::string& name) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const Named& one) { return one.name == name; });
  if (found != list.end()) return *found;
  list.emplace_back().name = name;
  return list.back();
}

/// Those that are not empty, with commas.
std::string listed(const Names& names);

/// Such as "poles" for sign.poles.
std::string short_key(const std::string& key);
/// As cell_text(), but a lattice is written like 16³×32.
std::string value_text(const std::string& key, const Json& value);
/// Such as "two-pass, poles 8", from those of the keys that the row has.
std::string name_from_keys(const Json& row, const Names& keys);
/// Of one of `count` panels that stand for one.
std::string name_of_piece(const std::string& name, std::size_t piece, std::size_t count);

}  // namespace overlap::drivers
