#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// Reads what --json wrote. Throws InputError unless it has that outline.
Json read_result_file(const std::string& path);

/// The dotted names under the input's `scan`.
std::vector<std::string> scanned_keys(const Json& result);
/// Those members of a row, as far as it has them.
Json columns_of(const Json& row, const std::vector<std::string>& keys);

}  // namespace overlap::drivers
