#pragma once

#include <overlap/solvers/approximation/rational.hpp>

namespace overlap::detail {

/// The estimated error of sign(H) b, relative to |b|, from rounding in double precision.
inline double double_rounding(Interval range) { return 0x1p-53 * (64 + 2 * range.condition()); }
/// The same in single precision, relative to the error that was left when it took over.
inline double single_rounding(Interval range) { return 0x1p-24 * (8 + 0.5 * range.condition()); }

/// When an iteration may stop or change precision. Errors are relative to |b|.
class Goal {
 public:
  /// Exactly one of `error` and `residual` is positive. Single precision may add `single_error`.
  /// `sums_solutions` is for methods that gather H^-1 y and apply H last, which magnifies the
  /// rounding of each addition by the condition number.
  Goal(Interval range, double error, double residual, double single_error, int max_iterations,
       bool sums_solutions = false)
      : range_(range),
        error_(error),
        residual_(residual),
        single_error_(single_error),
        max_iterations_(max_iterations),
        sums_solutions_(sums_solutions) {}

  /// Records the state after `iterations`. Throws AccuracyError if the iteration must be given up.
  bool reached(int iterations, double norm_r, double error_bound);
  /// Whether the rest can be done in single precision; a true answer commits to that.
  bool switch_to_single();

  /// What is left of the error, with the rounding that depends on the course of the iteration.
  double error_left() const { return error_left_ + rounding(); }
  double error() const { return error_; }
  double residual() const { return residual_; }

 private:
  double rounding() const;
  /// In units of roundoff.
  double of_summing(double additions) const;

  Interval range_;
  double error_, residual_, single_error_;
  int max_iterations_;
  bool sums_solutions_;
  int iterations_ = 0, single_from_ = 0;
  double error_left_ = 1, left_to_single_ = 0;
};

}  // namespace overlap::detail
