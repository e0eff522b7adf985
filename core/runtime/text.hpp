#pragma once

#include <string>

namespace overlap {

/// A size for people to read, such as "12.6 MB".
std::string format_bytes(double bytes);

}  // namespace overlap
