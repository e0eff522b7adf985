#pragma once

#include <optional>
#include <string>

// Text for people to read. Nothing here throws.
namespace overlap {

/// A size such as "12.6 MB".
std::string format_bytes(double bytes);

namespace detail {
/// With each byte that is not UTF-8 written as in "\xE9". A file's name may have such bytes.
std::string as_utf8(const std::string& text);
/// The reverse.
std::string with_raw_bytes(const std::string& text);
/// As UTF-8, and with each control character as '?', so that no text can steer a terminal.
std::string masked(std::string text);
/// The whole text as a finite decimal number without a plus in front, whatever the locale.
std::optional<double> decimal_number(const std::string& text);
}  // namespace detail

}  // namespace overlap
