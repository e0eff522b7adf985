#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::io {
namespace {

template <class T>
bool parse_whole(const std::string& text, T& value, int base) {
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return parsed.ec == std::errc() && parsed.ptr == text.data() + text.size();
}

[[noreturn]] void refuse_value(const InputFile& file, const std::string& what,
                               const std::string& text) {
  file.refuse(text.empty() ? "its header lacks " + what
                           : "its header is damaged: " + what + " is '" + printable(text) + "'");
}

}  // namespace

double GaugeHeader::link_bytes() const {
  double bytes = 2.0 * static_cast<double>(sites.number.bytes * extents.size()) * rows * colours;
  for (const int extent : extents) bytes *= extent;
  return bytes;
}

void GaugeHeader::set_standard_order(std::uint64_t offset) {
  sites = in_standard_order(offset, {extents[0], extents[1], extents[2], extents[3]},
                            4 * rows * colours, sites.number);
}

std::unique_ptr<InputFile> open_links(const std::string& path, const GaugeHeader& header) {
  return header.open_links ? header.open_links() : std::make_unique<InputFile>(path);
}

void require_link_bytes(const InputFile& file, const GaugeHeader& header, std::uint64_t available) {
  if (*std::min_element(header.extents.begin(), header.extents.end()) < 1 || header.colours < 1 ||
      header.colours > 64) {
    file.refuse(fmt::format("its header is damaged: it gives a {} lattice with {} colours",
                            format_extents(header.extents), header.colours));
  }
  if (header.link_bytes() == static_cast<double>(available)) return;
  file.refuse(fmt::format(
      "is {}: the {} header promises a {} {} gauge field with a size of {:.0f} bytes, and there "
      "are {}",
      header.link_bytes() > static_cast<double>(available) ? "truncated or damaged" : "too long",
      header.format, format_extents(header.extents), group_name(header.colours),
      header.link_bytes(), available));
}

bool has_unit_rows(InputFile& file, std::uint64_t offset, const GaugeHeader& header) {
  const NumberFormat number = header.sites.number;
  const std::size_t row_bytes = 2 * number.bytes * header.colours;
  // A wrong guess of precision or byte order cannot give so many rows of unit length.
  const std::string bytes = file.text(offset, 64 * row_bytes);
  for (std::size_t row = 0; row + row_bytes <= bytes.size(); row += row_bytes) {
    double norm2 = 0;
    for (std::size_t at = row; at < row + row_bytes; at += number.bytes)
      norm2 += std::pow(number(&bytes[at]), 2);
    if (!(std::abs(norm2 - 1) < 1e-4)) return false;  // far above the rounding of a float
  }
  return true;
}

std::string trimmed(const std::string& text) {
  const std::string blanks(" \t\r\n\0", 5);
  const std::size_t first = text.find_first_not_of(blanks);
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

int header_integer(const InputFile& file, const std::string& what, const std::string& text) {
  int value = 0;
  if (!parse_whole(text, value, 10) || value < 0) refuse_value(file, what, text);
  return value;
}

std::uint32_t header_hexadecimal(const InputFile& file, const std::string& what,
                                 const std::string& text) {
  std::uint32_t value = 0;
  if (!parse_whole(text.rfind("0x", 0) == 0 ? text.substr(2) : text, value, 16))
    refuse_value(file, what, text);
  return value;
}

GaugeHeader::Stated header_real(const InputFile& file, const std::string& what,
                                const std::string& text, NumberFormat number) {
  const std::optional<double> value =
      overlap::detail::decimal_number(text.rfind('+', 0) == 0 ? text.substr(1) : text);
  if (!value) refuse_value(file, what, text);
  const std::size_t end = std::min(text.find_first_of("eE"), text.size());
  const std::size_t point = text.find('.');
  // Writers drop trailing zeros, so a short number such as 1 is not a rough one.
  const double decimals = std::max(point < end ? static_cast<double>(end - point - 1) : 0.0, 2.0);
  const double exponent =
      end < text.size() ? std::min(std::strtod(&text[end + 1], nullptr), 0.0) : 0;
  // Beside the digits that are missing, there is the rounding of the links and of the sum.
  return {*value, 0.5 * std::pow(10, exponent - decimals) + (number.bytes == 4 ? 1e-6 : 1e-12)};
}

}  // namespace overlap::io
