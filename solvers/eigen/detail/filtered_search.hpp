#pragma once

#include <overlap/solvers/eigen/low_modes.hpp>

// The search for modes of H. Until it is done:
//
//   1. block Lanczos on a Chebyshev filter finds modes up to a gap beyond the wanted ones;
//   2. an independent random vector shows that none is missing below that gap;
//   3. H is diagonalised among them, and each is corrected until it reaches the goal.
//
// If a step fails, the block, the filter, the gap or the pool is widened. It throws as
// find_low_modes() does.
namespace overlap::detail {

/// The known modes of the request must have been checked to be modes.
Modes search_with_filter(const HermitianOperator& h, const LowModeRequest& request,
                         SpectralSurvey& survey);

}  // namespace overlap::detail
