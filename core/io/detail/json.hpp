#pragma once

#include <string>
#include <string_view>

#include <nlohmann/json.hpp>

#include <overlap/core/runtime/text.hpp>

namespace overlap::detail {

using Json = nlohmann::ordered_json;

inline Json with_utf8_texts(const Json& json) {
  if (json.is_string()) return as_utf8(json.get<std::string>());
  if (!json.is_structured()) return json;
  Json valid(json.type());
  for (const auto& item : json.items())
    (json.is_object() ? valid[as_utf8(item.key())] : valid.emplace_back()) =
        with_utf8_texts(item.value());
  return valid;
}

/// Every number to full precision, and every text as_utf8().
inline std::string json_text(const Json& json, int indent = -1) {
  try {
    return json.dump(indent);
  } catch (const Json::type_error&) {
    return with_utf8_texts(json).dump(indent);
  }
}

/// Null if there is no such member.
inline const Json& member(const Json& object, std::string_view key) {
  static const Json none;
  const auto found = object.find(std::string(key));
  return found == object.end() ? none : *found;
}

}  // namespace overlap::detail
