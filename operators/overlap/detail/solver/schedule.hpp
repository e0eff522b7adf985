#pragma once

#include <overlap/operators/overlap/detail/solver/solver_job.hpp>

namespace overlap::detail {

/// Throws the InputError that solve() describes. The job's take() holds so many more vectors.
void check_solver_input(const OverlapOperator& d, const std::vector<double>& masses,
                        const SolverSettings& settings, double held = 0);

/// Does a job whose input has been checked, the lightest mass first. Throws as solve() does.
PropagatorReport run_solver(const OverlapOperator& d, const SolverJob& job,
                            const SolverSettings& settings);

}  // namespace overlap::detail
