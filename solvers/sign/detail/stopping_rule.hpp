#pragma once

#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/linear/detail/shift_factors.hpp>
#include <overlap/solvers/sign/methods.hpp>

namespace overlap::detail {

/// The error of sign(H) b, relative to |b|, from rounding in double precision. It is an estimate.
inline double double_rounding(Interval range) {
  return 0x1p-53 * tuning::sign_rounding_in_double.at(range.condition());
}
/// The same in single precision, relative to the error that was left when it took over.
inline double single_rounding(Interval range) {
  return 0x1p-24 * tuning::sign_rounding_in_single.at(range.condition());
}

/// When an iteration may stop, change precision or drop a shift. Errors are relative to |b|.
class StoppingRule {
 public:
  struct Limits {
    /// Exactly one of these two is positive. `residual` is the paper's rule.
    double error = 0, residual = 0;
    /// What single precision may add to the error; 0 keeps to double precision.
    double single_error = 0;
    /// The factor on single_rounding() that the operator asks for.
    double extra_rounding = 1;
    int iterations = 0;
    /// For several sources in one vector: its norm over that of one. All of the residual might
    /// belong to a single source, so the rule takes it to be so much larger.
    double spread = 1;
  };

  StoppingRule(Interval range, const Limits& limits, Gathers gathers = Gathers::result)
      : range_(range), limits_(limits), gathers_(gathers) {}

  /// For a method whose residual is a bound that holds for each source on its own.
  void ignore_spread() { limits_.spread = 1; }

  /// Records the state after `iterations`. Throws AccuracyError if the iteration must be given up.
  bool reached(int iterations, double norm_r, double error_bound);
  /// The same question, without recording anything or giving up.
  bool is_met_by(double norm_r, double error_bound) const;
  /// Whether the rest can be done in single precision; a true answer commits to that.
  bool switch_to_single();
  /// Drops the shifts that have converged, of so many `poles` in all.
  void drop_converged(ShiftFactors& shifts, int poles, double norm_r) const;

  int iterations() const { return iterations_; }
  int single_iterations() const { return left_to_single_ > 0 ? iterations_ - single_from_ : 0; }
  /// What is left of the error, with the rounding that depends on the course of the iteration.
  double error_left() const { return error_left_ + rounding(); }
  /// What the sums of so many iterations in double precision add to it.
  double rounding_after(int iterations) const { return 0x1p-53 * of_summing(iterations); }

 private:
  double rounding() const;
  /// For each unit of the error that is left to single precision.
  double of_single_precision(double steps) const;
  bool holds(double norm_r, double error) const;
  /// In units of roundoff.
  double of_summing(double additions) const;

  Interval range_;
  Limits limits_;
  Gathers gathers_;
  int iterations_ = 0, single_from_ = 0;
  double error_left_ = 1, left_to_single_ = 0;
};

}  // namespace overlap::detail
