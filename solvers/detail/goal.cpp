#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include <overlap/core/errors.hpp>
#include <overlap/solvers/detail/goal.hpp>

namespace overlap::detail {

bool Goal::reached(int iterations, double norm_r, double error_bound) {
  if (!std::isfinite(norm_r) || !std::isfinite(error_bound)) {
    throw AccuracyError(fmt::format(
        "the sign function broke down in iteration {}: H is singular or gives NaN", iterations));
  }
  error_left_ = error_bound;
  if (norm_r == 0 || norm_r < residual_ || error_left() <= error_) return true;
  if (iterations >= max_iterations_) {
    throw AccuracyError(
        fmt::format("the sign function reached max_iterations = {} with an error bound of {:.1e}; "
                    "raise the limit or deflate",
                    iterations, error_left()));
  }
  return false;
}

bool Goal::switch_to_single() {
  const double cost = single_rounding_ * std::min(error_left_, 1.0);
  if (single_spent_ > 0 || cost > single_error_ || single_rounding_ > 0.01) return false;
  single_spent_ = cost;
  return true;
}

}  // namespace overlap::detail
