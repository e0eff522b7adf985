#pragma once

#include <functional>

#include <overlap/solvers/sign/detail/cg_coefficients.hpp>
#include <overlap/solvers/sign/detail/work_space.hpp>

namespace overlap::detail {

/// What an iterative method is handed for one source b, which is scaled and free of deflated modes.
struct SignProblem {
  const HermitianOperator& h;
  const SignRecipe& recipe;
  /// As many vectors as the method's row asks for. The first holds b.
  const WorkSpace& work;
  double norm_b;
  /// Puts b in the first work vector again. The caller's source may be y, so write no y before.
  std::function<void()> reload_source;

  const Rational& f() const { return recipe.rational; }
  ShiftFactors shifts() const { return recipe.shifts(); }
};

}  // namespace overlap::detail
