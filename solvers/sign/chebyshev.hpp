#pragma once

#include <overlap/solvers/sign/detail/cg_coefficients.hpp>

namespace overlap::detail {

/// The scalars of Chebyshev iteration on the recipe's range, as many as `stop` asks for.
CgCoefficients chebyshev_coefficients(const SignRecipe& recipe, StoppingRule& stop);

}  // namespace overlap::detail
