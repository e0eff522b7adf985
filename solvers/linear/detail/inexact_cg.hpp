#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/solvers/detail/stall_detector.hpp>
#include <overlap/solvers/detail/tuning.hpp>

// What the solvers for inexact operators share.
namespace overlap::detail {

/// The tolerance of the next inner solve. The way from `residual` to `wanted` is shared evenly
/// among the fewest solves that can go it.
inline double inner_tolerance(double residual, double wanted, double most_gain) {
  const double gain = std::max(residual / wanted, 2.0);
  return residual /
         std::pow(gain, 1 / std::max(1.0, std::ceil(std::log(gain) / std::log(most_gain))));
}

/// As InexactOperator, in either precision.
template <class Real>
using InexactProduct =
    std::function<void(const BasicField<Real>& out, const BasicField<Real>& in, double tolerance)>;

/// b, or a copy of it if a solution x would overwrite it.
inline Field spared(const Field& b, const Field& x) {
  if (!overlaps({"b", b}, {"x", x})) return b;
  Field kept("overlap::solver::source", b.space(), b.columns());
  copy(kept, b);
  return kept;
}

/// Unlike std::max, it keeps a NaN.
inline double worse(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

}  // namespace overlap::detail
