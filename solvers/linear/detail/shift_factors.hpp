#pragma once

#include <optional>
#include <vector>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/linear/detail/range_watch.hpp>

// Conjugate gradient on A also solves each A + sigma^s, whose residual is zeta^s times its own.
// The names are those of Neuberger's paper, in which beta is negative.
namespace overlap::detail {

/// Below this a shift's residual no longer matters, and following it would end in slow denormals.
constexpr double negligible_zeta = 1e-30;

/// Follows zeta^s for each pole of a rational function f, and the error that they leave in f(H) b.
class ShiftFactors {
 public:
  /// With `doubts_range`, the bound also holds for eigenvalues below the range, as in RangeWatch.
  ShiftFactors(const Rational& f, Interval range, bool doubts_range = false);

  /// Line (A) for each live shift, with alpha_i and beta_i.
  void advance(double alpha, double beta);
  /// Stops following the largest shifts once each leaves at most `error`, or has a residual below
  /// `residual`. With both at 0, it drops only those whose zeta is negligible.
  void drop_converged(double norm_r, double error = 0, double residual = 0);
  /// Bounds |y - f(H) b|.
  double error_bound(double norm_r) const;

  /// The shifts from 0 up to this are still followed.
  int live() const { return live_; }
  double zeta(int s) const { return zeta_[s]; }
  /// zeta over the one before.
  double q(int s) const { return q_[s]; }

 private:
  std::vector<double> sigma_, zeta_, q_, error_per_residual_;
  std::vector<LineA> lines_;
  int live_;
  double dropped_error_ = 0;
  std::optional<RangeWatch> watch_;
};

}  // namespace overlap::detail
