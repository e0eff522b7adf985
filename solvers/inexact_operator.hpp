#pragma once

#include <functional>

#include <overlap/core/fields/field.hpp>

namespace overlap {

/// out = A in, column by column, for a positive A of norm about 1 that is costly to apply.
/// It may be off by `tolerance` |in|; 0 asks for full accuracy. The solvers never let `out` overlap
/// `in`, and pass on whatever it throws.
using InexactOperator = std::function<void(const Field& out, const Field& in, double tolerance)>;

}  // namespace overlap
