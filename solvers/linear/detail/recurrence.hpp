#pragma once

#include <vector>

#include <overlap/solvers/approximation/rational.hpp>

// The scalars of the iteration that all methods share, in the paper's names:
//   w_k = H r_k + alpha_k w_{k-1},   r_{k+1} = r_k + beta_k H w_k,   alpha_0 = 0.
namespace overlap::detail {

struct History {
  std::vector<double> alpha, beta;
  /// The first iteration in single precision, or more than there are.
  int single_from = 1 << 30;

  int iterations() const { return static_cast<int>(beta.size()); }
};

/// Follows the residuals zeta^s r of the shifted systems (line (A)), and the error that they leave.
class ShiftFactors {
 public:
  ShiftFactors(const Rational& rational, Interval range);

  /// Takes the scalars of the next iteration.
  void advance(double alpha, double beta);
  /// Stops following the largest shifts once each leaves at most `error`, or has zeta |r| <
  /// `residual`.
  void drop_converged(double norm_r, double error, double residual);
  /// Bounds |y - f(H) b| for the rational function f.
  double error_bound(double norm_r) const;

  int live() const { return live_; }
  double zeta(int s) const { return zeta_[s]; }
  /// zeta over the one before.
  double ratio(int s) const { return ratio_[s]; }

 private:
  const Rational& rational_;
  std::vector<double> zeta_, ratio_, error_per_residual_;
  int live_;
  double last_beta_ = 1;
  double dropped_error_ = 0;
};

/// R_k of the paper's eq. (5), by a backward recurrence, with a last entry R_N = 0.
std::vector<double> residual_weights(const History& history, const Rational& rational);
/// c_k with y = sum_k c_k w_k.
std::vector<double> step_weights(const History& history, const Rational& rational);

}  // namespace overlap::detail
