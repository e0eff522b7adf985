#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// Reads what --json wrote. Throws InputError unless it has that outline.
Json read_result_file(const std::string& path);

/// Whether its random numbers depend on the field, as they do after version 1.1.0.
inline bool has_streams_of_field(const Json& result) {
  return member(result, "streams") == "field";
}

/// The dotted names under the input's `scan`.
std::vector<std::string> scanned_keys(const Json& result);
std::size_t combinations_of(const Json& result);
/// The value of a dotted key for this row, whether it is scanned or not; null without one.
Json setting_of(const Json& result, const Json& row, const std::string& key);
/// Whether its error bound is above the tolerance of its sign function.
bool misses_tolerance(const Json& result, const Json& row);
/// Those members of a row, as far as it has them.
Json columns_of(const Json& row, const std::vector<std::string>& keys);

}  // namespace overlap::drivers
