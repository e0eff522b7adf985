#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sign/detail/goal.hpp>

namespace overlap::detail {

bool Goal::reached(int iterations, double norm_r, double error_bound) {
  if (!std::isfinite(norm_r) || !std::isfinite(error_bound)) {
    throw AccuracyError(fmt::format(
        "the sign function broke down in iteration {}: H is singular or gives NaN", iterations));
  }
  iterations_ = iterations;
  error_left_ = error_bound;
  if (error_ > 0 && rounding() > error_) {
    throw AccuracyError(
        fmt::format("the tolerance is below what rounding allows in a single pass of {} "
                    "iterations; two-pass rounds less",
                    iterations));
  }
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
  const double left = std::min(error_left_, 1.0);
  const double per_error = single_rounding(range_) + 0x1p-24 * of_summing(20 * range_.condition());
  if (left_to_single_ > 0 || per_error * left > single_error_ || per_error > 0.01) return false;
  left_to_single_ = left;
  single_from_ = iterations_;
  return true;
}

double Goal::of_summing(double additions) const {
  return sums_solutions_ ? 0.4 * range_.condition() * std::sqrt(additions) : 0;
}

double Goal::rounding() const {
  return 0x1p-53 * of_summing(iterations_) +
         left_to_single_ *
             (single_rounding(range_) + 0x1p-24 * of_summing(iterations_ - single_from_));
}

}  // namespace overlap::detail
