#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/linear/detail/shift_factors.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap {
namespace {

constexpr double loosest_product = 0.03;
/// Each inner solve gains at most this, so that its products can be wholly in single precision.
constexpr double most_inner_gain = 3e4;

/// Tells when a residual has not halved for long.
class StallWatch {
 public:
  explicit StallWatch(int patience) : patience_(patience) {}
  bool stalled(double residual) {
    ++steps_;
    if (residual < best_ / 2) {
      best_ = residual;
      best_step_ = steps_;
    }
    return !std::isfinite(residual) || steps_ > 2 * best_step_ + patience_;
  }

 private:
  int patience_, steps_ = 0, best_step_ = 0;
  double best_ = HUGE_VAL;
};

double largest_column_norm(const Field& block) {
  double largest = 0;
  for (int i = 0; i < block.columns(); ++i) largest = std::max(largest, norm(block[i]));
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
    set_zero(x);
    copy(r_, b);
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
    a_(q_, p_, std::min(product_tolerance, loosest_product));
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

/// A product's error enters the residual times the length of the step, which falls with the
/// residual.
int relaxed_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance) {
  BlockCg cg(a, x, b);
  const Field proposal("overlap::block_cg::proposal", b.space(), b.columns());
  StallWatch watch(300);
  for (int iteration = 0;; ++iteration) {
    const double residual = largest_column_norm(cg.residuals());
    if (residual <= tolerance || watch.stalled(residual)) return iteration;
    copy(proposal, cg.residuals());
    if (!cg.step(proposal, 0.1 * tolerance / std::max(2 * residual, cg.last_step())))
      return iteration;
  }
}

}  // namespace

int multi_shift_cg(const InexactOperator& a, const std::vector<double>& shifts, const Field& x,
                   const Field& b, double tolerance, bool relaxed) {
  const auto count = static_cast<int>(shifts.size());
  const Field work("overlap::multi_shift_cg::work", b.space(), 3 + count);
  for (int i = 0; i < work.columns(); ++i) copy(work[i], b);
  const Field r = work[0];
  const Field p = work[1];
  const Field product = work[2];
  set_zero(x);

  const Rational systems{shifts, std::vector<double>(count, 1.0)};
  detail::ShiftFactors factors(systems, {1, 1});
  std::vector<detail::ShiftStep> steps(count);
  double rho = norm2(b);
  const double goal = tolerance * std::sqrt(rho);
  double alpha = 0;
  double sum_of_inverse_rho = 0;
  StallWatch watch(1000);
  int iteration = 0;
  for (; std::sqrt(rho) > goal && !watch.stalled(std::sqrt(rho)); ++iteration) {
    // The relaxation of van den Eshof and Sleijpen.
    sum_of_inverse_rho += 1 / rho;
    a(product, p,
      relaxed ? std::min(0.1 * goal * std::sqrt(sum_of_inverse_rho), loosest_product) : 0);
    const double beta = -rho / real_dot(p, product);
    if (!(beta < 0) || !std::isfinite(beta)) break;
    axpby(r, beta, product, 1);
    factors.advance(alpha, beta);
    const double next_rho = norm2(r);
    alpha = next_rho / rho;
    rho = next_rho;
    axpby(p, 1, r, alpha);
    for (int s = 0; s < count; ++s) steps[s] = {-beta * factors.zeta(s), alpha * factors.q(s)};
    detail::update_shifts(x, work.slice(3, count), r, steps);
  }
  return iteration;
}

int nested_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance) {
  BlockCg cg(a, x, b);
  const Field proposal("overlap::block_cg::preconditioned", b.space(), b.columns());
  int iterations = 0;
  for (double before = HUGE_VAL;; ++iterations) {
    const double residual = largest_column_norm(cg.residuals());
    if (residual <= tolerance || !(residual < before / 2)) return iterations;
    before = residual;
    const double gain = 2 * residual / tolerance;
    const double solves = std::ceil(std::log(gain) / std::log(most_inner_gain));
    iterations +=
        relaxed_block_cg(a, proposal, cg.residuals(), residual / std::pow(gain, 1 / solves));
    if (!cg.step(proposal, 0.3 * tolerance / largest_column_norm(proposal))) return iterations;
  }
}

}  // namespace overlap
