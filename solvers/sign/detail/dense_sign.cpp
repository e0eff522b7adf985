#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/sign/detail/dense_sign.hpp>

namespace overlap::detail {
namespace {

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
  return matrix;
}

Field columns_of(const Matrix& matrix, VectorSpace space) {
  Field columns("overlap::dense::sign", space, matrix.columns());
  for (int j = 0; j < matrix.columns(); ++j) from_host(columns[j], &matrix(0, j));
  return columns;
}

}  // namespace

Field sign_by_diagonalisation(const HermitianOperator& h) {
  report_progress("diagonalising H", 0);
  Eigensystem system = diagonalise(matrix_of(h));
  const int rows = system.vectors.rows();
  const auto negative = static_cast<int>(
      std::lower_bound(system.values.begin(), system.values.end(), 0.0) - system.values.begin());
  system.vectors = system.vectors.corner(rows, negative);
  Matrix sign = system.vectors * adjoint(system.vectors);
  for (int j = 0; j < rows; ++j) {
    for (int i = 0; i < rows; ++i) sign(i, j) = (i == j ? 1.0 : 0.0) - 2.0 * sign(i, j);
  }
  return columns_of(sign, h.space());
}

Field sign_by_newton(const HermitianOperator& h, Interval range) {
  Matrix x = matrix_of(h);
  for (int step = 0; step == 0 || range.high - 1 > 0x1p-52; ++step) {
    report_progress("Newton's iteration", step);
    // This scale sends both ends of the range to the same place.
    const double scale = std::sqrt(range.low * range.high);
    const Matrix inverted = inverse(x);
    for (int j = 0; j < x.columns(); ++j) {
      for (int i = 0; i < x.rows(); ++i)
        x(i, j) =
            x(i, j) / (2 * scale) + (inverted(i, j) + std::conj(inverted(j, i))) * (scale / 4);
    }
    range = {1, (range.high / scale + scale / range.high) / 2};
  }
  return columns_of(x, h.space());
}

void multiply_dense(const Field& y, const Field& matrix, const Field& b) {
  Matrix coefficients(matrix.columns(), 1);
  std::copy_n(to_host(b).begin(), coefficients.rows(), &coefficients(0, 0));
  combine(y, matrix, coefficients);
}

}  // namespace overlap::detail
