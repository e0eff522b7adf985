#pragma once

#include <overlap/solvers/linear/detail/recurrence.hpp>
#include <overlap/solvers/sign/detail/goal.hpp>
#include <overlap/solvers/sign/detail/work_space.hpp>

// Both passes start from the source in work.doubles[0], and use two work vectors.
namespace overlap::detail {

/// Pass 1: conjugate gradient, of which only the scalars are kept.
History record(const HermitianOperator& h, const WorkSpace& work, double norm_b,
               ShiftFactors shifts, Goal& goal);

/// In place of pass 1: scalars that are known beforehand.
History chebyshev_history(Interval range, ShiftFactors shifts, Goal& goal);

/// Pass 2: repeats the iteration and gathers y = sum_k weights[k] w_k. It takes no inner product.
void replay(const HermitianOperator& h, const WorkSpace& work, const History& history,
            const std::vector<double>& weights, const Field& y);

}  // namespace overlap::detail
