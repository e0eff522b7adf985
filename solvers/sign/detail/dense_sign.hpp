#pragma once

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

// sign(H) as a matrix, worked out on the host. A matrix is kept as the Field of its columns.
namespace overlap::detail {

Field sign_by_diagonalisation(const HermitianOperator& h);
/// X <- (X + X^-1) / 2 from X = H, rescaled before each step.
Field sign_by_newton(const HermitianOperator& h, Interval range);

/// y = matrix b.
void multiply_dense(const Field& y, const Field& matrix, const Field& b);

}  // namespace overlap::detail
