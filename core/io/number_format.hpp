#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string>

namespace overlap::io {

constexpr bool host_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/// Reads sizeof(T) bytes, which the caller must have.
template <class T>
T decode(const char* bytes, bool big_endian) {
  std::array<char, sizeof(T)> ordered{};
  std::copy_n(bytes, sizeof(T), ordered.begin());
  if (big_endian != host_is_big_endian) std::reverse(ordered.begin(), ordered.end());
  T value{};
  std::memcpy(&value, ordered.data(), sizeof(T));
  return value;
}

/// Appends sizeof(T) bytes.
template <class T>
void append_encoded(std::string& bytes, T value, bool big_endian) {
  std::array<char, sizeof(T)> ordered{};
  std::memcpy(ordered.data(), &value, sizeof(T));
  if (big_endian != host_is_big_endian) std::reverse(ordered.begin(), ordered.end());
  bytes.append(ordered.data(), sizeof(T));
}

/// How a file stores a real number.
struct NumberFormat {
  std::size_t bytes = 8;
  bool big_endian = false;

  double operator()(const char* stored) const {
    return bytes == 8 ? decode<double>(stored, big_endian) : decode<float>(stored, big_endian);
  }
  void append(std::string& stored, double value) const {
    if (bytes == 8) return append_encoded(stored, value, big_endian);
    append_encoded(stored, static_cast<float>(value), big_endian);
  }
};

}  // namespace overlap::io
