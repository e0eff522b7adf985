#include <algorithm>
#include <cmath>

#include <overlap/solvers/linear/detail/inexact_cg.hpp>
#include <overlap/solvers/linear/detail/shift_factors.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap {
namespace {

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
  const auto count = static_cast<int>(shifts.size());
  const Field source = settings.verify ? detail::spared(b, x) : b;
  const Field work("overlap::multi_shift_cg::work", b.space(), shifted_solver_vectors(count));
  for (int i = 0; i < work.columns(); ++i) copy(work[i], b);
  const Field r = work[0];
  const Field p = work[1];
  const Field product = work[2];
  set_zero(x);

  detail::ShiftFactors factors({shifts, std::vector<double>(count, 1.0)}, {1, 1});
  std::vector<detail::ShiftStep> steps(count);
  double rho = norm2(r);
  const double norm_b = std::sqrt(rho);
  const double goal = settings.tolerance * norm_b;
  double alpha = 0;
  double sum_of_inverse_rho = 0;
  // One vector spends about 1 / mass steps on its first plateau.
  detail::StallWatch watch(1000);
  SolveReport report;
  for (; std::sqrt(rho) > goal && !watch.stalled(std::sqrt(rho)); ++report.iterations) {
    // The relaxation of van den Eshof and Sleijpen.
    sum_of_inverse_rho += 1 / rho;
    const double allowed = detail::share_of_a_product * goal * std::sqrt(sum_of_inverse_rho);
    a(product, p, settings.relaxed ? std::min(allowed, detail::loosest_product) : 0);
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

  // No shifted residual is larger than that of A itself.
  const double residual =
      settings.verify ? largest_shifted_residual(a, shifts, x, source, product) : std::sqrt(rho);
  report.residual = norm_b == 0 ? 0 : residual / norm_b;
  report.converged = std::isfinite(residual) && residual <= goal;
  return report;
}

int multi_shift_cg(const InexactOperator& a, const std::vector<double>& shifts, const Field& x,
                   const Field& b, double tolerance, bool relaxed) {
  SolveSettings settings{tolerance, relaxed};
  settings.verify = false;
  return solve_shifted(a, shifts, x, b, settings).iterations;
}

}  // namespace overlap
