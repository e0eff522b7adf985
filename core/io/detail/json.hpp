#pragma once

#include <string>
#include <string_view>

#include <nlohmann/json.hpp>

namespace overlap::detail {

using Json = nlohmann::ordered_json;

/// Every number to full precision. Bytes that are not UTF-8 are replaced.
inline std::string json_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

/// Null if there is no such member.
inline const Json& member(const Json& object, std::string_view key) {
  static const Json none;
  const auto found = object.find(std::string(key));
  return found == object.end() ? none : *found;
}

}  // namespace overlap::detail
