#pragma once

#include <optional>
#include <string>

// Text for people to read. Nothing here throws.
namespace overlap {

/// A size such as "12.6 MB".
std::string format_bytes(double bytes);

namespace detail {
/// With each control character as '?', so that no text can steer a terminal.
std::string masked(std::string text);
/// The whole text as a finite decimal number without a plus in front, whatever the locale.
std::optional<double> decimal_number(const std::string& text);
}  // namespace detail

}  // namespace overlap
