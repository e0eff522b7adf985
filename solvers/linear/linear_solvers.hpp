#pragma once

#include <vector>

#include <overlap/solvers/inexact_operator.hpp>

// These stop on the iterated residual, or when it stalls. The caller must check the true one.
namespace overlap {

/// Solves (A + shifts[s]) x[s] = b to |r| <= tolerance |b|, and returns the iterations.
/// The shifts are not negative. If `relaxed`, A is applied less accurately as the residual falls.
int multi_shift_cg(const InexactOperator& a, const std::vector<double>& shifts, const Field& x,
                   const Field& b, double tolerance, bool relaxed);

/// Solves A x = b for all columns of b together, each to |r| <= tolerance. The outer iteration is a
/// flexible block conjugate gradient; its preconditioner is the same on a cheap, inaccurate A.
/// Returns the iterations, inner and outer.
int nested_block_cg(const InexactOperator& a, const Field& x, const Field& b, double tolerance);

}  // namespace overlap
