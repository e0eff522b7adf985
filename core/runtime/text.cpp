#include <algorithm>
#include <array>
#include <locale>
#include <sstream>

#include <fmt/format.h>

#include <overlap/core/runtime/text.hpp>

namespace overlap {

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

std::string detail::masked(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 127; }, '?');
  return text;
}

// Many compilers on clusters have no std::from_chars for doubles.
std::optional<double> detail::decimal_number(const std::string& text) {
  if (text.empty() || text[0] == '+' ||
      text.find_first_not_of("0123456789+-.eE") != std::string::npos)
    return std::nullopt;
  std::istringstream stream(text);
  stream.imbue(std::locale::classic());
  double value = 0;
  if (!(stream >> value) || !stream.eof()) return std::nullopt;
  const bool underflows = value == 0 && text.find_first_of("123456789") < text.find_first_of("eE");
  return underflows ? std::nullopt : std::optional(value);
}

}  // namespace overlap
