#pragma once

#include <cmath>

#include <overlap/solvers/hermitian_operator.hpp>
#include <overlap/solvers/linear/detail/recurrence.hpp>

namespace overlap::detail {

/// Conjugate gradient on H^2, carrying w = H p in place of p: two vectors and two sweeps a step.
class ConjugateGradient {
 public:
  explicit ConjugateGradient(double norm_b) : norm_b_(norm_b), rho_(norm_b * norm_b) {}

  template <class Real>
  void step(const HermitianOperator& h, const BasicField<Real>& r, const BasicField<Real>& w) {
    const double beta = -rho_ / h.sweep(Sweep<Real>{w, 1, r, alpha_, true});
    const double rho = h.sweep(Sweep<Real>{r, beta, w, 1, true});
    history.alpha.push_back(alpha_);
    history.beta.push_back(beta);
    alpha_ = rho / rho_;
    rho_ = rho;
  }

  /// |r| / |b|.
  double residual() const { return std::sqrt(rho_) / norm_b_; }
  double next_alpha() const { return alpha_; }

  History history;

 private:
  double norm_b_, rho_, alpha_ = 0;
};

/// Throws AccuracyError if the iteration met eigenvalues outside the range that it was planned for.
/// An end of 0 is not checked.
void check_ritz_values(const History& history, Interval range);

}  // namespace overlap::detail
