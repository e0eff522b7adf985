// The second pass of two-pass alone, with scalars that are known beforehand.
#include <overlap/solvers/approximation/chebyshev_scalars.hpp>
#include <overlap/solvers/sign/chebyshev.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap::detail {

CgCoefficients chebyshev_coefficients(const SignRecipe& recipe, StoppingRule& stop) {
  const ChebyshevScalars scalars(recipe.range);
  ShiftFactors shifts(recipe.rational, recipe.range);
  CgCoefficients steps;
  for (int k = 0; !stop.reached(k, scalars.residual(k), shifts.error_bound(scalars.residual(k)));
       ++k) {
    if (stop.switch_to_single()) steps.single_from = k;
    steps.alpha.push_back(scalars.alpha(k));
    steps.beta.push_back(scalars.beta(k));
    shifts.advance(steps.alpha[k], steps.beta[k]);
    shifts.drop_converged(scalars.residual(k + 1));
  }
  return steps;
}

void chebyshev(const Field& y, const SignProblem& problem, StoppingRule& stop) {
  stop.ignore_spread();
  const CgCoefficients steps = chebyshev_coefficients(problem.recipe, stop);
  second_pass(y, problem.h, problem.work, steps, step_weights(steps, problem.f()));
}

}  // namespace overlap::detail
