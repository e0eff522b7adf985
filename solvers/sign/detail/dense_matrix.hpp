#pragma once

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

// Between an operator on one rank and its matrix on the host, for the dense methods.
namespace overlap::detail {

/// Throws InputError unless it is Hermitian to rounding.
Matrix matrix_of(const HermitianOperator& h);
/// A matrix is kept as the Field of its columns.
Field columns_of(const Matrix& matrix, VectorSpace space);
/// y = matrix b.
void multiply_dense(const Field& y, const Field& matrix, const Field& b);

}  // namespace overlap::detail
