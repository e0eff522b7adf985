#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace overlap {

/// A complex matrix on the host, stored column after column. Unlike a Field, it owns its entries.
/// The functions below work on the host, in a few matrices of the size of their arguments.
class Matrix {
 public:
  using Entry = std::complex<double>;

  Matrix() = default;
  /// All zero. Throws InputError for a negative size.
  Matrix(int rows, int columns);

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  /// Like a std::vector, this does not check its indices.
  Entry& operator()(int row, int column) { return entries_[position(row, column)]; }
  const Entry& operator()(int row, int column) const { return entries_[position(row, column)]; }

  /// The top left corner, filled up with zeros if it is larger than this matrix.
  /// Throws InputError for a negative size.
  Matrix corner(int rows, int columns) const;

 private:
  std::size_t position(int row, int column) const {
    return static_cast<std::size_t>(column) * rows_ + row;
  }

  int rows_ = 0;
  int columns_ = 0;
  std::vector<Entry> entries_;
};

/// Throws InputError unless a has as many columns as b has rows.
Matrix operator*(const Matrix& a, const Matrix& b);
Matrix adjoint(const Matrix& a);
/// a += factor b, and tr(a^dagger b). Both throw InputError if the two differ in shape.
void add_multiple(Matrix& a, Matrix::Entry factor, const Matrix& b);
Matrix::Entry trace_product(const Matrix& a, const Matrix& b);
/// A singular matrix gives infinities or NaN. Throws InputError unless it is square.
Matrix inverse(const Matrix& a);
double frobenius_norm(const Matrix& a);
/// Orthonormal columns that span the columns of a and b; the first ones span those of a.
/// Throws InputError if the two differ in rows, or a has more columns than rows.
Matrix joint_basis(const Matrix& a, const Matrix& b);

struct Eigensystem {
  std::vector<double> values;  ///< ascending
  Matrix vectors;
};
/// Reads the lower triangle of a Hermitian matrix. Throws InputError unless it is square, and
/// AccuracyError if the iteration does not converge.
Eigensystem diagonalise(const Matrix& hermitian);
/// The same in a basis with the inner products `gram`, in which the vectors are then orthonormal.
/// Also throws InputError if the two differ in size, and AccuracyError unless `gram` is positive.
Eigensystem diagonalise(const Matrix& hermitian, const Matrix& gram);
/// Some columns of a, in this order. Throws InputError if it does not have them.
Matrix columns_of(const Matrix& a, const std::vector<int>& numbers);

}  // namespace overlap
