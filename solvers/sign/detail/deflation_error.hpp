#pragma once

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/eigen/modes.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::detail {

/// What `count` modes must reach for a sign function of this tolerance, relative to the next one.
ResidualGoal deflation_goal(int count, double tolerance);

/// What taking these modes as exact may add to the error of sign(H) b, over |b|. `rest` holds the
/// other eigenvalues. Holds up to four vectors. Throws AccuracyError if a mode has no certain sign.
double deflation_error(const HermitianOperator& h, const Modes& modes, Interval rest);

}  // namespace overlap::detail
