#pragma once

#include <overlap/solvers/linear/detail/recurrence.hpp>
#include <overlap/solvers/sign/detail/goal.hpp>
#include <overlap/solvers/sign/detail/work_space.hpp>

namespace overlap::detail {

/// Multi-shift conjugate gradient. `work` holds the source, then p^s for each pole, then either
/// x^s for each pole (the paper's way) or one vector for their sum. y serves as w until the end.
History single_pass(const HermitianOperator& h, const WorkSpace& work, double norm_b,
                    const Rational& rational, ShiftFactors shifts, Goal& goal, bool drop_converged,
                    const Field& y);

}  // namespace overlap::detail
