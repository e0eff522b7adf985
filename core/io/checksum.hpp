#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <overlap/core/io/number_format.hpp>

namespace overlap::io {

/// The checksum of a gauge file. Sites may be added in any order, and on any rank.
/// It allocates no field and throws nothing.
struct Checksum {
  enum class Kind : std::uint8_t { absent, nersc, milc, scidac };

  Kind kind = Kind::absent;
  std::uint32_t first = 0, second = 0;

  /// Takes the bytes of the site at this position (x fastest), as they lie in the file.
  void add(std::uint64_t position, std::string_view site, NumberFormat number);
  /// Collective.
  void gather_from_all_ranks();
  /// In hexadecimal, as files state it.
  std::string text() const;
};

}  // namespace overlap::io
