#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sign/detail/cg_coefficients.hpp>

namespace overlap::detail {

ZeroDiagonal lanczos_entries(const CgCoefficients& cg, int iterations) {
  ZeroDiagonal t;
  for (int k = 0; k < iterations; ++k) {
    if (k > 0) t.beside.push_back(std::sqrt(-cg.alpha[k] / cg.beta[k - 1]));
    t.beside.push_back(std::sqrt(-1 / cg.beta[k]));
  }
  return t;
}

CgCoefficients coefficients_of(const ZeroDiagonal& t) {
  CgCoefficients cg;
  for (std::size_t i = 0; i < t.beside.size(); i += 2) {
    cg.alpha.push_back(i > 0 ? std::pow(t.beside[i - 1] / t.beside[i - 2], 2) : 0);
    cg.beta.push_back(-1 / (t.beside[i] * t.beside[i]));
  }
  return cg;
}

void check_ritz_values(const CgCoefficients& cg, const SignRecipe& recipe) {
  // What rounding leaves of deflated modes shows up as Ritz values, and does no harm.
  const Interval range{recipe.settings.deflate > 0 ? 0 : recipe.range.low, recipe.range.high};
  // Only a claimed range has the margin for Ritz values in single precision.
  const ZeroDiagonal t = lanczos_entries(
      cg, recipe.is_claimed ? cg.iterations() : std::min(cg.iterations(), cg.single_from));
  if (t.beside.empty()) return;
  if ((range.low > 0 && t.count_below(range.low) > 0) || t.count_below(range.high) < t.count()) {
    if (recipe.is_claimed) {
      refuse_range(fmt::format("the solve met |H| from {:.4g} to {:.4g}", t.ritz_value(0),
                               t.ritz_value(t.count() - 1)));
    }
    throw AccuracyError(
        fmt::format("the solve met |H| from {:.6g} to {:.6g}, but was planned for {:.6g} to "
                    "{:.6g}; has H changed since?",
                    t.ritz_value(0), t.ritz_value(t.count() - 1), range.low, range.high));
  }
}

}  // namespace overlap::detail
