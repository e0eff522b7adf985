#include <algorithm>
#include <cmath>

#include <overlap/solvers/linear/detail/block_cg.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap {
namespace {

/// The outer iteration takes about three steps, whose products share the tolerance.
constexpr double share_of_an_outer_product = 0.3;

}  // namespace

SolveReport solve_block(const InexactOperator& a, const Field& x, const Field& b,
                        const SolveSettings& settings) {
  detail::ShapeCheck("block conjugate gradient").alike({"x", x}, {"b", b});
  const double tolerance = settings.tolerance;
  const Field source = settings.verify ? detail::spared(b, x) : b;
  const Field r("overlap::block_cg::residuals", b.space(), b.columns());
  copy(r, b);
  detail::BlockCg<double> cg(a, x, r);
  const Field inner_r("overlap::block_cg::residuals", b.space(), b.columns());
  const Field proposal("overlap::block_cg::preconditioned", b.space(), b.columns());
  SolveReport report;
  for (double before = HUGE_VAL;; ++report.iterations) {
    report.residual = detail::largest_column_norm(r);
    if (report.residual <= tolerance || !(report.residual < before / 2)) break;
    before = report.residual;
    // A factor of 2 is to spare.
    const double goal = detail::goal_of_a_cycle(before, tolerance / 2, detail::most_gain_of_cg);
    copy(inner_r, r);
    report.iterations += detail::relaxed_block_cg<double>(a, proposal, inner_r, {goal});
    if (!cg.step(proposal,
                 share_of_an_outer_product * tolerance / detail::largest_column_norm(proposal)))
      break;
  }
  if (settings.verify) {
    a(proposal, x, 0);
    axpby(proposal, 1, source, -1);
    report.residual = detail::largest_column_norm(proposal);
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
