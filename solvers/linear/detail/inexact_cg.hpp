#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>

// What the solvers for inexact operators share.
namespace overlap::detail {

/// Beyond a few percent, the products no longer keep the directions conjugate.
constexpr double loosest_product = 0.03;
/// The errors of all products add up in the residual, so each gets only this share
/// of the tolerance.
constexpr double share_of_a_product = 0.1;

/// An inner solve gains at most this, so that its products can be wholly in single precision.
constexpr double most_gain_of_cg = 3e4;

/// The way from `residual` to `target` is shared evenly among the fewest inner solves.
inline double goal_of_a_cycle(double residual, double target, double most_gain) {
  const double gain = std::max(residual / target, 2.0);
  return residual / std::pow(gain, 1 / std::ceil(std::log(gain) / std::log(most_gain)));
}

/// As InexactOperator, in either precision.
template <class Real>
using InexactProduct =
    std::function<void(const BasicField<Real>& out, const BasicField<Real>& in, double tolerance)>;

/// What an inner solve is to reach. Nobody trusts it: its caller measures what it has gained.
struct InnerGoal {
  double residual;
  /// Of that, for the error of each product.
  double share = share_of_a_product;
  /// Is asked before each step, with the residual.
  std::function<bool(double)> gives_up = [](double) { return false; };
};

/// Tells when a residual has not halved for long. Conjugate gradient has plateaus, so it is given
/// as long again as it took so far, and `patience` steps more.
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

/// b, or a copy of it if a solution x would overwrite it.
inline Field spared(const Field& b, const Field& x) {
  if (!overlaps({"b", b}, {"x", x})) return b;
  Field kept("overlap::solver::source", b.space(), b.columns());
  copy(kept, b);
  return kept;
}

/// Unlike std::max, it keeps a NaN.
inline double worse(double a, double b) { return a >= b || std::isnan(a) ? a : b; }

}  // namespace overlap::detail
