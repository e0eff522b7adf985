#pragma once

#include <cmath>

#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {

/// Returns a number that was made of links. Throws InputError unless it is finite.
inline double from_finite_links(double value) {
  if (std::isfinite(value)) return value;
  throw InputError("the links hold NaN or infinity, or are so large that their products overflow");
}

}  // namespace overlap::detail
