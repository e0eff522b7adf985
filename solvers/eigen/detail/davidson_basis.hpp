#pragma once

#include <vector>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/solvers/inexact_operator.hpp>

namespace overlap::detail {

/// Orthonormal vectors V, their images A V, and V^dagger A V. Each image has an error of its own,
/// and an element of that matrix comes from the better of its two. All lie beside some `locked`
/// vectors. It holds two vectors for each column of its capacity.
class DavidsonBasis {
 public:
  DavidsonBasis(VectorSpace space, Field locked) : space_(space), locked_(std::move(locked)) {}

  int size() const { return static_cast<int>(errors_.size()); }
  int capacity() const { return vectors_.columns(); }
  Field vectors() const { return vectors_.slice(0, size()); }
  Field images() const { return images_.slice(0, size()); }
  double error(int column) const { return errors_[column]; }
  /// The first free columns, in which add() expects its directions.
  Field next(int count) const { return vectors_.slice(size(), count); }
  /// Work space.
  Field spare() const { return images_[size()]; }

  /// Takes these orthonormal vectors and exact images as its own, without any free column.
  void adopt(const Field& vectors, const Field& images);
  void reserve(int columns);
  /// Gives up all but its first so many vectors, and returns those.
  Field release(int count);

  /// Takes in so many directions, with products of this tolerance. Returns how many were new.
  int add(int count, const InexactOperator& a, double tolerance);
  /// Applies A to this column again.
  void measure(int column, const InexactOperator& a, double tolerance);
  void keep_first(int count);
  /// V becomes V `kept`, which must have orthonormal columns.
  void restart(const Matrix& kept);

  Eigensystem ritz_pairs() const { return diagonalise(projected_); }
  /// out = (A - value) V c, for the Ritz pairs with these numbers.
  void residuals(const Field& out, const Eigensystem& ritz, const std::vector<int>& numbers) const;
  /// |(A - value) v| for the first so many columns. It takes spare().
  std::vector<double> own_residuals(const std::vector<double>& values, int count) const;
  /// That of the image of a combination.
  double error_of(const Matrix& coefficients, int column) const;
  /// Takes the locked vectors and V out of x.
  void project_out(const Field& x) const;

 private:
  void remove_locked(const Field& x) const;

  VectorSpace space_;
  Field locked_, vectors_, images_;
  Matrix projected_;
  std::vector<double> errors_;
};

}  // namespace overlap::detail
