#pragma once

#include <overlap/operators/overlap/detail/solver/solver_parts.hpp>
#include <overlap/operators/overlap/solve.hpp>

namespace overlap::detail {

/// What a mode's residual must be, for a correction to gain a good deal at this mass.
double accuracy_of_modes(double mass);

/// Gives the parts so many low modes. A tiny mass gets at least all those that are tiny too, as far
/// as they fit beside the `held` vectors. Returns their number. Throws AccuracyError if a mass of 0
/// meets a zero mode, and whatever the search throws.
int deflate_low_modes(SolverParts& parts, const SolverSettings& settings, double lightest,
                      int wanted, double held);

}  // namespace overlap::detail
