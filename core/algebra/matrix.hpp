#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace overlap {

/// A complex matrix on the host, stored column after column.
class Matrix {
 public:
  using Entry = std::complex<double>;

  Matrix() = default;
  Matrix(int rows, int columns)
      : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Entry& operator()(int row, int column) { return entries_[position(row, column)]; }
  const Entry& operator()(int row, int column) const { return entries_[position(row, column)]; }

  /// The top left corner, filled up with zeros if it is larger than this matrix.
  Matrix corner(int rows, int columns) const;

 private:
  std::size_t position(int row, int column) const {
    return static_cast<std::size_t>(column) * rows_ + row;
  }

  int rows_ = 0;
  int columns_ = 0;
  std::vector<Entry> entries_;
};

Matrix operator*(const Matrix& a, const Matrix& b);
Matrix adjoint(const Matrix& a);
Matrix inverse(const Matrix& a);
double frobenius_norm(const Matrix& a);
/// Orthonormal columns that span the columns of a and b; the first ones span those of a.
Matrix joint_basis(const Matrix& a, const Matrix& b);

struct Eigensystem {
  std::vector<double> values;  ///< ascending
  Matrix vectors;
};
/// Reads the lower triangle of a Hermitian matrix.
Eigensystem diagonalise(const Matrix& hermitian);

}  // namespace overlap
