#pragma once

#include <algorithm>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>

namespace overlap::detail {

/// GCR does not rest on conjugate directions, so it bears rougher products than conjugate gradient.
constexpr double loosest_product_of_gcr = 0.1;

template <class Real>
using Preconditioner = std::function<void(const BasicField<Real>& out, const BasicField<Real>& in)>;

/// Generalised conjugate residuals: solves A x = r roughly for one column and any A, uses up r and
/// returns its steps. It remembers the last so many `directions`, in two vectors each.
template <class Real>
int relaxed_gcr(const InexactProduct<Real>& a, const Preconditioner<Real>& precondition,
                const BasicField<Real>& x, const BasicField<Real>& r, int directions,
                const InnerGoal& goal) {
  const BasicField<Real> zs("overlap::gcr::directions", r.space(), directions);
  const BasicField<Real> qs("overlap::gcr::images", r.space(), directions);
  set_zero(x);
  StallWatch watch(50);
  for (int steps = 0;; ++steps) {
    const double residual = column_norms(r)[0];
    if (residual <= goal.residual || watch.stalled(residual) || goal.gives_up(residual))
      return steps;
    const BasicField<Real> z = zs[steps % directions];
    const BasicField<Real> q = qs[steps % directions];
    precondition(z, r);
    a(q, z, std::min(loosest_product_of_gcr, goal.share * goal.residual / column_norms(z)[0]));
    for (int back = std::min(steps, directions - 1); back > 0; --back) {
      const int j = (steps - back) % directions;
      const Matrix overlap = inner_products(qs[j], q);
      add_combinations(q, qs[j], overlap, -1);
      add_combinations(z, zs[j], overlap, -1);
    }
    const double length = column_norms(q)[0];
    if (!(length > 0 && std::isfinite(length))) return steps;
    scale(q, 1 / length);
    scale(z, 1 / length);
    const Matrix step = inner_products(q, r);
    add_combinations(x, z, step);
    add_combinations(r, q, step, -1);
  }
}

}  // namespace overlap::detail
