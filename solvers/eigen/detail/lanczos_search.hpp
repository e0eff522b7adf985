#pragma once

#include <overlap/solvers/eigen/detail/eigenproblem.hpp>

namespace overlap::detail {

/// The least that a pool must hold beside the wanted modes. It grows if it has less.
constexpr int least_search_room = 10;

/// Locks the wanted modes, beside those that are locked already, and sorts them by value. A Lanczos
/// run finds one copy of an eigenvalue for each of its start vectors, so runs are repeated until a
/// fresh random vector shows no further one. With `expects_none`, the search begins with that test.
/// Throws AccuracyError if a run does not converge.
template <class Real>
void search_lowest(const Eigenproblem<Real>& problem, ModePool<Real>& modes, bool expects_none);

}  // namespace overlap::detail
