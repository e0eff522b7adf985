#include <fmt/format.h>
#include <zlib.h>

#include <overlap/core/io/checksum.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {
std::uint32_t rotated(std::uint32_t word, std::uint64_t bits) {
  return bits == 0 ? word : word << bits | word >> (32 - bits);
}
}  // namespace

void Checksum::add(std::uint64_t position, std::string_view site, NumberFormat number) {
  const auto mix = [&](std::uint32_t word, std::uint64_t index) {
    first ^= rotated(word, index % 29);
    second ^= rotated(word, index % 31);
  };
  if (kind == Kind::scidac) {
    mix(static_cast<std::uint32_t>(
            crc32(0, reinterpret_cast<const Bytef*>(site.data()), static_cast<uInt>(site.size()))),
        position);
  } else if (kind != Kind::absent) {
    const std::size_t words = site.size() / 4;
    for (std::size_t i = 0; i < words; ++i) {
      const auto word = decode<std::uint32_t>(&site[4 * i], number.big_endian);
      if (kind == Kind::milc) {
        mix(word, position * words + i);
      } else {
        first += word;
      }
    }
  }
}

void Checksum::gather_from_all_ranks() {
  first = kind == Kind::nersc ? ranks::wrapping_sum(first) : ranks::bitwise_xor(first);
  second = ranks::bitwise_xor(second);
}

std::string Checksum::text() const {
  return kind == Kind::nersc ? fmt::format("{:08x}", first)
                             : fmt::format("{:08x} {:08x}", first, second);
}

}  // namespace overlap::io
