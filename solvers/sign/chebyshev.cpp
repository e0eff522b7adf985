// The second pass of two-pass alone, with scalars that are known beforehand: those of
// Chebyshev iteration on H^2 (G. Golub and R. Varga, Numer. Math. 3, 147). It fails if the range is
// wrong.
#include <cmath>

#include <fmt/format.h>

#include <overlap/solvers/approximation/chebyshev_scalars.hpp>
#include <overlap/solvers/sign/chebyshev.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap::detail {
namespace {

/// What |r_k| / |b| stays below. A claimed range is tested by it, with room for rounding.
double residual_limit(const SignRecipe& recipe, int k) {
  return (recipe.is_claimed ? 1.1 : 1) * ChebyshevScalars(recipe.range).residual(k);
}

/// The second pass leaves out the last residual, as no later step needs it.
void test_claimed_range(const SignProblem& problem, const CgCoefficients& steps) {
  const auto last_norm2 = [&](const auto& work) {
    const auto r = work[0];
    const auto w = work[1];
    return problem.h.sweep(
        sweep_into(r).h_times(w, steps.beta.back()).plus_old(1).returning_norm2());
  };
  const double residual =
      std::sqrt(steps.single_from < steps.iterations() ? last_norm2(problem.work.singles)
                                                       : last_norm2(problem.work.doubles)) /
      problem.norm_b;
  if (!(residual <= residual_limit(problem.recipe, steps.iterations()))) {
    refuse_range(fmt::format("|H| has an eigenvalue outside {:.4g} to {:.4g}",
                             problem.recipe.range.low, problem.recipe.range.high));
  }
}

}  // namespace

CgCoefficients chebyshev_coefficients(const SignRecipe& recipe, StoppingRule& stop) {
  const ChebyshevScalars scalars(recipe.range);
  ShiftFactors shifts = recipe.shifts();
  CgCoefficients steps;
  double residual = 1;
  for (int k = 0; !stop.reached(k, residual, shifts.error_bound(residual)); ++k) {
    if (stop.switch_to_single()) steps.single_from = k;
    steps.alpha.push_back(scalars.alpha(k));
    steps.beta.push_back(scalars.beta(k));
    shifts.advance(steps.alpha[k], steps.beta[k]);
    residual = residual_limit(recipe, k + 1);
    shifts.drop_converged(residual);
  }
  return steps;
}

void chebyshev(const Field& y, const SignProblem& problem, StoppingRule& stop) {
  // The test of a range sees only the residual of all sources together.
  if (!problem.recipe.is_claimed) stop.ignore_spread();
  const CgCoefficients steps = chebyshev_coefficients(problem.recipe, stop);
  second_pass(y, problem.h, problem.work, steps, step_weights(steps, problem.f()));
  if (problem.recipe.is_claimed && steps.iterations() > 0) test_claimed_range(problem, steps);
}

}  // namespace overlap::detail
