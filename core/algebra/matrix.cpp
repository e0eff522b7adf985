// The one file that includes Eigen, which is slow to compile.
#include <algorithm>

#define EIGEN_DONT_PARALLELIZE
#if defined(__GNUC__) && !defined(__clang__)
// g++ 12 warns of the deliberately undefined operands in its own AVX-512 header (bug 105593).
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap {
namespace {

using Dense = Eigen::MatrixXcd;

bool is_empty(const Matrix& a) { return a.rows() == 0 || a.columns() == 0; }

Eigen::Map<const Dense> mapped(const Matrix& a) {
  return {is_empty(a) ? nullptr : &a(0, 0), a.rows(), a.columns()};
}
Eigen::Map<Dense> mapped(Matrix& a) {
  return {is_empty(a) ? nullptr : &a(0, 0), a.rows(), a.columns()};
}

std::string size_text(const Matrix& a) {
  return std::to_string(a.rows()) + " x " + std::to_string(a.columns());
}

void require_square(const std::string& function, const Matrix& a) {
  if (a.rows() != a.columns())
    throw InputError(function + ": the matrix must be square, but is " + size_text(a));
}

void require_same_shape(const Matrix& a, const Matrix& b) {
  if (a.rows() != b.rows() || a.columns() != b.columns())
    throw InputError("matrices of " + size_text(a) + " and " + size_text(b) + " differ in shape");
}

Matrix from_eigen(const Dense& a) {
  Matrix result(static_cast<int>(a.rows()), static_cast<int>(a.cols()));
  mapped(result) = a;
  return result;
}

}  // namespace

Matrix::Matrix(int rows, int columns) : rows_(rows), columns_(columns) {
  if (rows < 0 || columns < 0) throw InputError("a matrix cannot be " + size_text(*this));
  entries_.resize(static_cast<std::size_t>(rows) * columns);
}

Matrix Matrix::corner(int rows, int columns) const {
  Matrix result(rows, columns);
  for (int j = 0; j < std::min(columns, columns_); ++j) {
    for (int i = 0; i < std::min(rows, rows_); ++i) result(i, j) = (*this)(i, j);
  }
  return result;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  if (a.columns() != b.rows())
    throw InputError("cannot multiply matrices of " + size_text(a) + " and " + size_text(b));
  Matrix result(a.rows(), b.columns());
  mapped(result).noalias() = mapped(a) * mapped(b);
  return result;
}

Matrix adjoint(const Matrix& a) {
  Matrix result(a.columns(), a.rows());
  mapped(result) = mapped(a).adjoint();
  return result;
}

void add_multiple(Matrix& a, Matrix::Entry factor, const Matrix& b) {
  require_same_shape(a, b);
  mapped(a) += factor * mapped(b);
}

Matrix::Entry trace_product(const Matrix& a, const Matrix& b) {
  require_same_shape(a, b);
  return mapped(a).conjugate().cwiseProduct(mapped(b)).sum();
}

Matrix inverse(const Matrix& a) {
  require_square("inverse", a);
  if (is_empty(a)) return a;
  Matrix result(a.rows(), a.rows());
  mapped(result) = Eigen::PartialPivLU<Dense>(mapped(a)).inverse();
  return result;
}

double frobenius_norm(const Matrix& a) { return mapped(a).norm(); }

Matrix joint_basis(const Matrix& a, const Matrix& b) {
  if ((b.columns() > 0 && a.rows() != b.rows()) || a.columns() > a.rows())
    throw InputError("joint_basis: cannot join the columns of " + size_text(a) + " and " +
                     size_text(b));
  const int columns = std::min(a.rows(), a.columns() + b.columns());
  Matrix basis = a.corner(a.rows(), columns);
  // Householder reflections give orthonormal columns even where a and b nearly coincide.
  if (columns > a.columns())
    mapped(basis).rightCols(columns - a.columns()) = mapped(b).leftCols(columns - a.columns());
  const Eigen::HouseholderQR<Dense> factors(mapped(basis));
  return from_eigen(Dense(factors.householderQ()).leftCols(columns));
}

Eigensystem diagonalise(const Matrix& hermitian) {
  require_square("diagonalise", hermitian);
  if (is_empty(hermitian)) return {};
  const Eigen::Tridiagonalization<Dense> reduced(mapped(hermitian));
  // Rotating real vectors and transforming them back at the end takes a third of the time.
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  // Its test for convergence expects entries of at most 1.
  const double largest = std::max(
      {reduced.diagonal().lpNorm<Eigen::Infinity>(),
       hermitian.rows() > 1 ? reduced.subDiagonal().lpNorm<Eigen::Infinity>() : 0, 1e-300});
  solver.computeFromTridiagonal(Eigen::VectorXd(reduced.diagonal() / largest),
                                Eigen::VectorXd(reduced.subDiagonal() / largest));
  if (solver.info() != Eigen::Success)
    throw AccuracyError("a dense diagonalisation did not converge");
  const Eigen::VectorXd values = largest * solver.eigenvalues();
  const Dense rotation = reduced.matrixQ();
  Eigensystem result{{values.begin(), values.end()},
                     from_eigen(solver.eigenvectors().cast<Matrix::Entry>())};
  result.vectors = from_eigen(rotation) * result.vectors;
  return result;
}

Eigensystem diagonalise(const Matrix& hermitian, const Matrix& gram) {
  require_square("diagonalise", gram);
  const Eigen::LLT<Dense> factors(mapped(gram));
  if (factors.info() != Eigen::Success)
    throw AccuracyError("the vectors of a dense diagonalisation are not independent");
  const Matrix basis = inverse(from_eigen(factors.matrixU()));
  Eigensystem result = diagonalise(adjoint(basis) * (hermitian * basis));
  result.vectors = basis * result.vectors;
  return result;
}

Matrix columns_of(const Matrix& a, const std::vector<int>& numbers) {
  Matrix result(a.rows(), static_cast<int>(numbers.size()));
  for (int j = 0; j < result.columns(); ++j) {
    if (numbers[j] < 0 || numbers[j] >= a.columns())
      throw InputError("a matrix of " + size_text(a) + " has no column " +
                       std::to_string(numbers[j]));
    for (int i = 0; i < a.rows(); ++i) result(i, j) = a(i, numbers[j]);
  }
  return result;
}

}  // namespace overlap
