#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <overlap/core/io/detail/json.hpp>

namespace overlap::drivers {

using detail::Json;
using detail::json_text;
using detail::member;

inline Json null_unless_finite(double x) { return std::isfinite(x) ? Json(x) : Json(); }

/// A key such as gauge.file holds one name or a list.
inline std::vector<std::string> names_in(const Json& value) {
  std::vector<std::string> names;
  for (const Json& name : value) names.push_back(name);
  return names;
}

}  // namespace overlap::drivers
