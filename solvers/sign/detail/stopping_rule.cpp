#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sign/detail/stopping_rule.hpp>

namespace overlap::detail {

bool StoppingRule::reached(int iterations, double norm_r, double error_bound) {
  if (!std::isfinite(norm_r) || !std::isfinite(error_bound)) {
    throw AccuracyError(fmt::format(
        "the sign function broke down in iteration {}: H is singular or gives NaN", iterations));
  }
  iterations_ = iterations;
  error_left_ = limits_.spread * error_bound;
  if (limits_.error > 0 && rounding() > limits_.error) {
    throw AccuracyError(
        fmt::format("the tolerance is below what rounding allows in a single pass of {} "
                    "iterations; two-pass rounds less",
                    iterations));
  }
  if (holds(norm_r, error_left())) return true;
  if (iterations >= limits_.iterations) {
    throw AccuracyError(
        fmt::format("the sign function reached max_iterations = {} with an error bound of {:.1e}; "
                    "raise the limit or deflate",
                    iterations, error_left()));
  }
  return false;
}

bool StoppingRule::is_met_by(double norm_r, double error_bound) const {
  return holds(norm_r, limits_.spread * error_bound);
}

bool StoppingRule::holds(double norm_r, double error) const {
  return norm_r == 0 || limits_.spread * norm_r < limits_.residual || error <= limits_.error;
}

void StoppingRule::drop_converged(ShiftFactors& shifts, int poles, double norm_r) const {
  // The dropped shifts together get a quarter of the error, which delays the rest very little.
  shifts.drop_converged(norm_r, limits_.error / (4 * poles * limits_.spread),
                        limits_.residual / limits_.spread);
}

bool StoppingRule::switch_to_single() {
  // Conjugate gradient gains a factor e^2 in K steps, so 20 K steps gain all that a double holds.
  const double most_steps = 20 * range_.condition();
  // The estimate is of first order, and is trusted only while it is small.
  constexpr double most_per_error = 0.01;
  const double left = std::min(error_left_, 1.0);
  const double per_error = of_single_precision(most_steps);
  if (left_to_single_ > 0 || per_error * left > limits_.single_error || per_error > most_per_error)
    return false;
  left_to_single_ = left;
  single_from_ = iterations_;
  return true;
}

double StoppingRule::of_summing(double additions) const {
  return gathers_ == Gathers::solutions
             ? tuning::rounding_of_summed_shifts * range_.condition() * std::sqrt(additions)
             : 0;
}

double StoppingRule::of_single_precision(double steps) const {
  return limits_.extra_rounding * single_rounding(range_) + 0x1p-24 * of_summing(steps);
}

double StoppingRule::rounding() const {
  return rounding_after(iterations_) +
         left_to_single_ * of_single_precision(iterations_ - single_from_);
}

}  // namespace overlap::detail
