#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace overlap::drivers {

/// YAML as written, with aliases filled in. Scalars stay text, quoted or not.
struct YamlNode {
  enum class Kind : std::uint8_t { null, scalar, list, map };

  Kind kind = Kind::null;
  int line = 0;
  std::string text;
  /// A map's keys and values alternate.
  std::vector<YamlNode> children;
};

constexpr std::size_t input_byte_limit = 1U << 20U;

/// Takes UTF-8, -16 and -32 and any line ending. Errors start with `name` and the line.
YamlNode parse_yaml(const std::string& bytes, const std::string& name);

}  // namespace overlap::drivers
