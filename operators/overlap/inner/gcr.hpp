#pragma once

#include <algorithm>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/operators/overlap/detail/scaled_defect.hpp>
#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/solvers/detail/stall_detector.hpp>
#include <overlap/solvers/detail/tuning.hpp>

// Generalised conjugate residuals on D x = r, preconditioned from the right, for one residual at a
// time (S. Eisenstat, H. Elman and M. Schultz, SIAM J. Numer. Anal. 20, 345). The products grow
// less accurate as the residual falls (N. Cundy et al., hep-lat/0405003).
//
// It works in 2 + 2 x directions spinors of its precision, and one more with a learner. If the
// residual stalls, as it does with a poor preconditioner and few directions, it proposes what it
// has.
namespace overlap {

struct GcrSettings {
  /// It remembers the last so many.
  int directions = 8;
  /// If set, it is asked before each step, with |r - D x|. On a yes, no correction is proposed.
  std::function<bool(double residual)> gives_up{};
};

/// While GCR is slow, its corrections consist of the modes that the preconditioner misses. A
/// learner gets the sum of the last few, which it may overwrite, and returns whether it has
/// improved the preconditioner with them. GCR then forgets its directions, which were made for the
/// old one.
template <class Real>
using Learner = std::function<bool(const BasicField<Real>& correction)>;

namespace detail {

/// Watches runs of steps, and hands the correction of a slow one to a learner.
template <class Real>
class SlowSteps {
 public:
  SlowSteps(const Learner<Real>& learn, VectorSpace space, double residual)
      : learn_(learn), start_("overlap::gcr::correction", space, learn ? 1 : 0), first_(residual) {}

  /// After each step. Returns whether the preconditioner has changed.
  bool teach(const BasicField<Real>& x, double residual) {
    const int steps = ++steps_;
    if (!learn_ || steps < tuning::steps_between_lessons / (residual <= 1 ? 2 : 1)) return false;
    const bool is_slow = std::log(first_ / residual) < tuning::slow_gcr_step * steps;
    if (is_slow) axpby(start_, 1, x, -1);
    const bool has_learnt = is_slow && learn_(start_);
    copy(start_, x);
    first_ = residual;
    steps_ = 0;
    return has_learnt;
  }

 private:
  const Learner<Real>& learn_;
  BasicField<Real> start_;
  double first_;
  int steps_ = 0;
};

template <class Real>
struct Gcr {
  using Spinors = BasicField<Real>;

  MassiveOverlap<Real> d;
  Preconditioner<Real> precondition;
  GcrSettings settings;
  Learner<Real> learn;

  int operator()(const std::vector<Defect>& defects, double safety) const {
    int steps = 0;
    for (const Defect& defect : defects) {
      const Spinors x("overlap::gcr::correction", d.space());
      if (solve(x, defect, safety, steps)) correct_scaled(d.kernel(), defect, x, 0);
    }
    return steps;
  }

  /// Adds its steps to `steps`, and returns false if it has given up.
  bool solve(const Spinors& x, const Defect& defect, double safety, int& steps) const {
    const Spinors r("overlap::gcr::residual", d.space());
    load_scaled(d.kernel(), defect, r);
    const int directions = settings.directions;
    const Spinors zs("overlap::gcr::directions", d.space(), directions);
    const Spinors qs("overlap::gcr::images", d.space(), directions);
    StallDetector stall(50);
    double residual = column_norms(r)[0];
    SlowSteps<Real> slow(learn, d.space(), residual);
    for (int k = 0;; ++k) {
      ++steps;
      if (residual <= 1 || stall.is_stalled(residual)) return true;
      if (settings.gives_up && settings.gives_up(residual * defect.tolerance)) return false;

      // z = M r and q = D z. The error of q enters the residual as it is.
      const Spinors z = zs[k % directions];
      const Spinors q = qs[k % directions];
      precondition(z, r);
      const double allowed = safety * tuning::product_share_in_gcr / column_norms(z)[0];
      d.apply(q, z, std::min(tuning::loosest_product_in_gcr, allowed));

      // Make q orthonormal to the earlier ones, and keep q = D z.
      const int own = k % directions;
      const int later = k < directions ? 0 : directions - own - 1;
      for (const auto& [first, count] : {std::pair(own + 1, later), std::pair(0, own)}) {
        const Matrix overlaps = inner_products(qs.slice(first, count), q);
        add_combinations(q, qs.slice(first, count), overlaps, -1);
        add_combinations(z, zs.slice(first, count), overlaps, -1);
      }
      const double length = column_norms(q)[0];
      if (!(length > 0 && std::isfinite(length))) return true;
      scale(q, 1 / length);
      scale(z, 1 / length);

      // The step that leaves the least residual.
      const Matrix step = inner_products(q, r);
      add_combinations(x, z, step);
      add_combinations(r, q, step, -1);
      residual = column_norms(r)[0];
      if (slow.teach(x, residual)) k = -1;
    }
  }
};

}  // namespace detail

/// Throws InputError unless there is a preconditioner and at least one direction.
template <class Real>
InnerSolver gcr(const MassiveOverlap<Real>& d, const Preconditioner<Real>& preconditioner,
                const GcrSettings& settings = {}, const Learner<Real>& learner = {}) {
  if (!preconditioner || settings.directions < 1)
    throw InputError("GCR needs a preconditioner and at least one direction");
  return {detail::Gcr<Real>{d, preconditioner, settings, learner}, tuning::most_gain_of_gcr};
}

}  // namespace overlap
