#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/eigen/detail/tridiagonal.hpp>
#include <overlap/solvers/sign/detail/cg_coefficients.hpp>

namespace overlap::detail {

void check_ritz_values(const CgCoefficients& cg, const SignRecipe& recipe) {
  // What rounding leaves of deflated modes shows up as Ritz values, and does no harm.
  const Interval range{recipe.settings.deflate > 0 ? 0 : recipe.range.low, recipe.range.high};
  ZeroDiagonal t;
  for (int k = 0; k < std::min(cg.iterations(), cg.single_from); ++k) {
    if (k > 0) t.beside.push_back(std::sqrt(-cg.alpha[k] / cg.beta[k - 1]));
    t.beside.push_back(std::sqrt(-1 / cg.beta[k]));
  }
  if (t.beside.empty()) return;
  if ((range.low > 0 && t.count_below(range.low) > 0) || t.count_below(range.high) < t.count()) {
    throw AccuracyError(
        fmt::format("the solve met |H| from {:.6g} to {:.6g}, but was planned for {:.6g} to "
                    "{:.6g}; has H changed since?",
                    t.ritz_value(0), t.ritz_value(t.count() - 1), range.low, range.high));
  }
}

}  // namespace overlap::detail
