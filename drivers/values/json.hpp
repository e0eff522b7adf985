#pragma once

#include <string>
#include <vector>

#include <overlap/core/io/detail/json.hpp>

namespace overlap::drivers {

using detail::Json;
using detail::json_text;
using detail::member;

/// A key such as gauge.file holds one name or a list.
inline std::vector<std::string> names_in(const Json& value) {
  std::vector<std::string> names;
  for (const Json& name : value) names.push_back(name);
  return names;
}

}  // namespace overlap::drivers
