#pragma once

#include <string>

// Text for people to read. Nothing here throws.
namespace overlap {

/// A size such as "12.6 MB".
std::string format_bytes(double bytes);

namespace detail {
/// With each control character as '?', so that no text can steer a terminal.
std::string masked(std::string text);
}  // namespace detail

}  // namespace overlap
