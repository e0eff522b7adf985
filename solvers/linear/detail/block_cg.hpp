#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>

namespace overlap::detail {

template <class Real>
double largest_column_norm(const BasicField<Real>& block) {
  double largest = 0;
  for (const double length : column_norms(block)) largest = worse(largest, length);
  return largest;
}

/// Block conjugate gradient for a positive A, in the form of H. Ji and Y. Li, BIT Numer. Math. 57,
/// 379. Directions are kept orthonormal, and dependent ones dropped, so that it cannot break down.
template <class Real>
class BlockCg {
 public:
  using Block = BasicField<Real>;

  /// x starts from zero, so `r` comes as the sources. Takes two vectors for each.
  BlockCg(const InexactProduct<Real>& a, Block x, Block r)
      : a_(a),
        x_(std::move(x)),
        r_(std::move(r)),
        work_("overlap::block_cg::directions", r_.space(), 2 * r_.columns()) {
    set_zero(x_);
  }

  double last_step() const { return last_step_; }

  /// Searches along `proposal`, which it overwrites. False if that held nothing new.
  bool step(const Block& proposal, double product_tolerance) {
    if (p_.columns() > 0)
      add_combinations(proposal, p_, inverse_ * inner_products(q_, proposal), -1);
    int kept = 0;
    for (int i = 0; i < proposal.columns(); ++i) {
      copy(work_[kept], proposal[i]);
      if (orthonormalise_split<Real>(work_[kept], {work_.slice(0, kept), {}})) ++kept;
    }
    if (kept == 0) return false;
    p_ = work_.slice(0, kept);
    q_ = work_.slice(kept, kept);
    a_(q_, p_, std::min(product_tolerance, tuning::loosest_product_in_cg));
    inverse_ = inverse(inner_products(p_, q_));
    const Matrix steps = inverse_ * inner_products(p_, r_);
    last_step_ = frobenius_norm(steps) / std::sqrt(steps.columns());
    if (!std::isfinite(last_step_)) return false;
    add_combinations(x_, p_, steps);
    add_combinations(r_, q_, steps, -1);
    return true;
  }

 private:
  const InexactProduct<Real>& a_;
  Block x_, r_, work_, p_, q_;
  Matrix inverse_;
  double last_step_ = 0;
};

/// Solves A x = r to |r| <= tolerance in each column, uses up r and returns its steps. It takes
/// three vectors for each column, and ends early if it stalls. The error of each product may add
/// `share` of the tolerance to the residual. It enters times the length of the step, which falls.
template <class Real>
int relaxed_block_cg(const InexactProduct<Real>& a, const BasicField<Real>& x,
                     const BasicField<Real>& r, double tolerance, double share) {
  BlockCg<Real> cg(a, x, r);
  const BasicField<Real> proposal("overlap::block_cg::proposal", r.space(), r.columns());
  // A block gets off a plateau sooner than one vector, and the outer iteration can start it again.
  StallDetector stall(300);
  for (int steps = 0;; ++steps) {
    const double residual = largest_column_norm(r);
    if (residual <= tolerance || stall.is_stalled(residual)) return steps;
    copy(proposal, r);
    if (!cg.step(proposal, share * tolerance / std::max(2 * residual, cg.last_step())))
      return steps;
  }
}

}  // namespace overlap::detail
