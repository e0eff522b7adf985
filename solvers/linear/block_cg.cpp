#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap {
namespace {

/// Each inner solve gains at most this, so that its products can be wholly in single precision.
constexpr double most_inner_gain = 3e4;
/// The outer iteration takes about three steps, whose products share the tolerance.
constexpr double share_of_an_outer_product = 0.3;

double largest_column_norm(const Field& block) {
  double largest = 0;
  for (int i = 0; i < block.columns(); ++i) largest = detail::worse(largest, norm(block[i]));
  return largest;
}

/// Directions are kept orthonormal, and dependent ones dropped, so that it cannot break down.
class BlockCg {
 public:
  BlockCg(const InexactOperator& a, const Field& x, const Field& b)
      : a_(a),
        x_(x),
        r_("overlap::block_cg::residuals", b.space(), b.columns()),
        work_("overlap::block_cg::directions", b.space(), 2 * b.columns()) {
    copy(r_, b);
    set_zero(x);
  }

  const Field& residuals() const { return r_; }
  double last_step() const { return last_step_; }

  /// Searches along `proposal`, which it overwrites. False if that held nothing new.
  bool step(const Field& proposal, double product_tolerance) {
    if (p_.columns() > 0)
      add_combinations(proposal, p_, inverse_ * inner_products(q_, proposal), -1);
    int kept = 0;
    for (int i = 0; i < proposal.columns(); ++i) {
      copy(work_[kept], proposal[i]);
      if (orthonormalise(work_[kept], work_.slice(0, kept))) ++kept;
    }
    if (kept == 0) return false;
    p_ = work_.slice(0, kept);
    q_ = work_.slice(kept, kept);
    a_(q_, p_, std::min(product_tolerance, detail::loosest_product));
    inverse_ = inverse(inner_products(p_, q_));
    const Matrix steps = inverse_ * inner_products(p_, r_);
    last_step_ = frobenius_norm(steps) / std::sqrt(steps.columns());
    if (!std::isfinite(last_step_)) return false;
    add_combinations(x_, p_, steps);
    add_combinations(r_, q_, steps, -1);
    return true;
  }

 private:
  const InexactOperator& a_;
  Field x_, r_, work_, p_, q_;
  Matrix inverse_;
  double last_step_ = 0;
};

/// A product's error enters the residual times the length of the step, which falls
/// with the residual.
int relaxed_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance) {
  BlockCg cg(a, x, b);
  const Field proposal("overlap::block_cg::proposal", b.space(), b.columns());
  // A block gets off a plateau sooner than one vector, and the outer iteration can start it again.
  detail::StallWatch watch(300);
  for (int iteration = 0;; ++iteration) {
    const double residual = largest_column_norm(cg.residuals());
    if (residual <= tolerance || watch.stalled(residual)) return iteration;
    copy(proposal, cg.residuals());
    if (!cg.step(proposal,
                 detail::share_of_a_product * tolerance / std::max(2 * residual, cg.last_step())))
      return iteration;
  }
}

}  // namespace

SolveReport solve_block(const InexactOperator& a, const Field& x, const Field& b,
                        const SolveSettings& settings) {
  detail::ShapeCheck("block conjugate gradient").alike({"x", x}, {"b", b});
  const double tolerance = settings.tolerance;
  const Field source = settings.verify ? detail::spared(b, x) : b;
  BlockCg cg(a, x, b);
  const Field proposal("overlap::block_cg::preconditioned", b.space(), b.columns());
  SolveReport report;
  for (double before = HUGE_VAL;; ++report.iterations) {
    report.residual = largest_column_norm(cg.residuals());
    if (report.residual <= tolerance || !(report.residual < before / 2)) break;
    before = report.residual;
    // What is left, with a factor of 2 to spare, is shared evenly among the fewest inner solves.
    const double gain = 2 * before / tolerance;
    const double solves = std::ceil(std::log(gain) / std::log(most_inner_gain));
    report.iterations +=
        relaxed_block_cg(a, proposal, cg.residuals(), before / std::pow(gain, 1 / solves));
    if (!cg.step(proposal, share_of_an_outer_product * tolerance / largest_column_norm(proposal)))
      break;
  }
  if (settings.verify) {
    a(proposal, x, 0);
    axpby(proposal, 1, source, -1);
    report.residual = largest_column_norm(proposal);
  }
  report.converged = report.residual <= tolerance;
  return report;
}

int nested_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance) {
  SolveSettings settings{tolerance};
  settings.verify = false;
  return solve_block(a, x, b, settings).iterations;
}

}  // namespace overlap
