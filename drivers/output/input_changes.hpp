#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

// Comparing the inputs of result files.
namespace overlap::drivers {

/// From sections to dotted keys.
Json dotted(const Json& sections);

/// Each absolute path in a value without its folders.
Json without_folders(const Json& value);

/// The dotted keys in which two inputs differ, but for the keys and sections in `ignored`. A key
/// that one lacks has its value in `defaults`, and a path counts without its folders.
std::vector<std::string> changed_keys(const Json& one, const Json& other, const Json& defaults,
                                      const std::vector<std::string>& ignored);

}  // namespace overlap::drivers
