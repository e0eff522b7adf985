#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sign/detail/dense_matrix.hpp>

namespace overlap::detail {
namespace {

/// Diagonalising reads one triangle, so nothing later would notice a matrix that is not Hermitian.
void refuse_asymmetry(const Matrix& matrix) {
  double whole = 0;
  double asymmetric = 0;
  for (int j = 0; j < matrix.columns(); ++j) {
    for (int i = 0; i <= j; ++i) {
      whole += std::norm(matrix(i, j) + std::conj(matrix(j, i)));
      asymmetric += std::norm(matrix(i, j) - std::conj(matrix(j, i)));
    }
  }
  const double share = std::sqrt(asymmetric / (whole + asymmetric));
  if (share > 1e-14) {
    throw InputError(fmt::format(
        "a dense method needs an H that is Hermitian to rounding, and this one is off by {:.1e}",
        share));
  }
}

}  // namespace

Matrix matrix_of(const HermitianOperator& h) {
  const auto rows = static_cast<int>(h.space().size);
  const Field work("overlap::dense::column", h.space(), 2);
  Matrix matrix(rows, rows);
  std::vector<Complex> unit(rows);
  for (int j = 0; j < rows; ++j) {
    unit[j] = 1;
    from_host(work[0], unit.data());
    unit[j] = 0;
    h.apply(work[1], work[0]);
    std::copy_n(to_host(work[1]).begin(), rows, &matrix(0, j));
  }
  refuse_asymmetry(matrix);
  return matrix;
}

Field columns_of(const Matrix& matrix, VectorSpace space) {
  Field columns("overlap::dense::sign", space, matrix.columns());
  for (int j = 0; j < matrix.columns(); ++j) from_host(columns[j], &matrix(0, j));
  return columns;
}

void multiply_dense(const Field& y, const Field& matrix, const Field& b) {
  Matrix coefficients(matrix.columns(), 1);
  std::copy_n(to_host(b).begin(), coefficients.rows(), &coefficients(0, 0));
  combine(y, matrix, coefficients);
}

}  // namespace overlap::detail
