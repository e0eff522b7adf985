#include <algorithm>
#include <array>
#include <charconv>
#include <locale>
#include <sstream>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>

namespace overlap {
namespace {

/// The bytes of the character at the start, or 0 if that is not UTF-8 (table 3-7 of Unicode).
std::size_t character_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  if (first < 0x80) return 1;
  const std::size_t length = first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
  if (first < 0xC2 || first > 0xF4 || text.size() < length) return 0;
  int least = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80;
  int most = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
  for (std::size_t i = 1; i < length; ++i, least = 0x80, most = 0xBF) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (byte < least || byte > most) return 0;
  }
  return length;
}

}  // namespace

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

std::string detail::as_utf8(const std::string& text) {
  std::string valid;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = character_length(std::string_view(text).substr(at));
    if (length == 0) valid += fmt::format("\\x{:02X}", static_cast<unsigned char>(text[at]));
    valid.append(text, at, length);
    at += std::max<std::size_t>(length, 1);
  }
  return valid;
}

std::string detail::with_raw_bytes(const std::string& text) {
  std::string raw = text;
  for (std::size_t at = 0; (at = raw.find("\\x", at)) != std::string::npos; ++at) {
    const std::string digits = raw.substr(at + 2, 2);
    unsigned byte = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16);
    if (byte >= 0x80) raw.replace(at, 4, 1, static_cast<char>(byte));
  }
  return raw;
}

std::string detail::masked(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 127; }, '?');
  return as_utf8(text);
}

std::optional<double> detail::decimal_number(const std::string& text) {
  if (text.empty() || text[0] == '+' ||
      text.find_first_not_of("0123456789+-.eE") != std::string::npos)
    return std::nullopt;
  double value = 0;
#ifdef __cpp_lib_to_chars  // which many compilers on clusters lack
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  if (parsed.ec == std::errc() && parsed.ptr == text.data() + text.size()) return value;
#endif
  std::istringstream stream(text);
  stream.imbue(std::locale::classic());
  if (!(stream >> value) || !stream.eof()) return std::nullopt;
  const bool underflows = value == 0 && text.find_first_of("123456789") < text.find_first_of("eE");
  return underflows ? std::nullopt : std::optional(value);
}

}  // namespace overlap
