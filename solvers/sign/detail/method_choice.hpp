#pragma once

#include <string>

#include <overlap/solvers/sign/detail/sign_recipe.hpp>

namespace overlap::detail {

struct MethodChoice {
  SignRecipe recipe;
  std::string reason;  ///< empty unless the method was `automatic`
};

/// Settles `automatic`, and refuses a method that does not fit in settings.memory.
/// The choice rests on counted work, not on timings, so it is the same in every run and
/// on all ranks.
MethodChoice choose_method(const HermitianOperator& h, const SignSettings& settings,
                           const KernelSpectrum& spectrum);

}  // namespace overlap::detail
