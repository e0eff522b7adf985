#pragma once

#include <overlap/solvers/inexact_operator.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>
#include <overlap/solvers/linear/detail/shift_factors.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

// Multi-shift conjugate gradient: (A + shifts[s]) x[s] = b for a positive A, from one Krylov space
// (B. Jegerlehner, hep-lat/9612014). With `relaxed`, A is applied the less accurately the further
// the residual has fallen (J. van den Eshof and G. Sleijpen, SIAM J. Matrix Anal. Appl. 26, 125).
namespace overlap::detail {

constexpr int multi_shift_cg_vectors(int shifts) { return 3 + shifts; }

/// Solves to an iterated |r| <= tolerance, or until it stalls, and returns the iterations and |r|.
/// x may be b, and no shift may be negative.
inline std::pair<int, double> run_multi_shift_cg(const InexactOperator& a,
                                                 const std::vector<double>& shifts, const Field& x,
                                                 const Field& b, double tolerance, bool relaxed) {
  const auto count = static_cast<int>(shifts.size());
  const Field work("overlap::multi_shift_cg::work", b.space(), multi_shift_cg_vectors(count));
  for (int i = 0; i < work.columns(); ++i) copy(work[i], b);
  const Field r = work[0];
  const Field p = work[1];
  const Field product = work[2];
  set_zero(x);

  ShiftFactors factors({shifts, std::vector<double>(count, 1.0)}, {1, 1});
  std::vector<ShiftStep> steps(count);
  double rho = norm2(r);
  double alpha = 0;
  double sum_of_inverse_rho = 0;
  // One vector spends about 1 / mass steps on its first plateau.
  StallDetector stall(1000);
  int iterations = 0;
  for (; std::sqrt(rho) > tolerance && !stall.is_stalled(std::sqrt(rho)); ++iterations) {
    sum_of_inverse_rho += 1 / rho;
    const double allowed = tuning::product_share_in_cg * tolerance * std::sqrt(sum_of_inverse_rho);
    a(product, p, relaxed ? std::min(allowed, tuning::loosest_product_in_cg) : 0);
    const double beta = -rho / real_dot(p, product);
    if (!(beta < 0) || !std::isfinite(beta)) break;
    axpby(r, beta, product, 1);
    factors.advance(alpha, beta);
    const double next_rho = norm2(r);
    alpha = next_rho / rho;
    rho = next_rho;
    axpby(p, 1, r, alpha);
    for (int s = 0; s < count; ++s) steps[s] = {-beta * factors.zeta(s), alpha * factors.q(s)};
    update_shifts(x, work.slice(3, count), r, steps);
  }
  return {iterations, std::sqrt(rho)};
}

}  // namespace overlap::detail
