#include <algorithm>
#include <cmath>

#include <overlap/compat/linear_solvers.hpp>
#include <overlap/solvers/linear/detail/block_cg.hpp>
#include <overlap/solvers/linear/detail/multi_shift_cg.hpp>

namespace overlap {
namespace {

/// The outer iteration takes about three steps, whose products share the tolerance.
constexpr double share_of_an_outer_product = 0.3;

void check_shifted_systems(const std::vector<double>& shifts, const Field& x, const Field& b) {
  const detail::ShapeCheck check("multi-shift conjugate gradient");
  check.has_columns({"b", b}, 1).in_space({"x", x}, b.space());
  if (static_cast<std::size_t>(x.columns()) < shifts.size())
    check.has_columns({"x", x}, static_cast<long>(shifts.size()));
  if (!std::all_of(shifts.begin(), shifts.end(), [](double shift) { return shift >= 0; }))
    check.refuse("no shift may be negative or NaN");
}

double largest_shifted_residual(const InexactOperator& a, const std::vector<double>& shifts,
                                const Field& x, const Field& b, const Field& r) {
  double largest = 0;
  for (int s = 0; s < static_cast<int>(shifts.size()); ++s) {
    a(r, x[s], 0);
    axpby(r, shifts[s], x[s], 1);
    axpby(r, 1, b, -1);
    largest = detail::worse(largest, norm(r));
  }
  return largest;
}

}  // namespace

SolveReport solve_shifted(const InexactOperator& a, const std::vector<double>& shifts,
                          const Field& x, const Field& b, const SolveSettings& settings) {
  check_shifted_systems(shifts, x, b);
  const Field source = settings.verify ? detail::spared(b, x) : b;
  const double norm_b = norm(b);
  const double goal = settings.tolerance * norm_b;
  // No shifted residual is larger than that of A itself.
  auto [iterations, residual] = detail::run_multi_shift_cg(a, shifts, x, b, goal, settings.relaxed);
  if (settings.verify)
    residual = largest_shifted_residual(a, shifts, x, source,
                                        Field("overlap::multi_shift_cg::work", b.space()));
  return {iterations, norm_b == 0 ? 0 : residual / norm_b,
          std::isfinite(residual) && residual <= goal};
}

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
    const double goal = detail::inner_tolerance(before, tolerance / 2, tuning::most_gain_of_cg);
    copy(inner_r, r);
    report.iterations +=
        detail::relaxed_block_cg<double>(a, proposal, inner_r, goal, tuning::product_share_in_cg);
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

int multi_shift_cg(const InexactOperator& a, const std::vector<double>& shifts, const Field& x,
                   const Field& b, double tolerance, bool relaxed) {
  return solve_shifted(a, shifts, x, b, {tolerance, relaxed, false}).iterations;
}

int nested_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance) {
  SolveSettings settings{tolerance};
  settings.verify = false;
  return solve_block(a, x, b, settings).iterations;
}

}  // namespace overlap
