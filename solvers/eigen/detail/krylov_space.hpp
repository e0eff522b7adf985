#pragma once

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/solvers/eigen/detail/eigenproblem.hpp>

namespace overlap::detail {

/// A block Lanczos basis with thick restarts (Wu and Simon, SIAM J. Matrix Anal. Appl. 22, 602).
/// It lies in the pool after the locked modes, and stays orthogonal to them. Its last block is the
/// front, to which A has not been applied yet.
template <class Real>
class KrylovSpace {
 public:
  struct Ritz : Eigensystem {
    std::vector<double> residuals;
    /// What the errors of the products may add to each.
    std::vector<double> errors;
  };

  /// Starts from a random front.
  KrylovSpace(const Eigenproblem<Real>& problem, ModePool<Real>& modes, int block);

  /// Without the front.
  int size() const { return size_; }
  int block() const { return front_; }
  /// The size at which no further step fits.
  int capacity() const;
  /// Applies A to the front, within this tolerance. There is no front left once the basis and the
  /// locked modes span all of the space.
  void step(double tolerance);
  Ritz ritz_pairs() const;
  /// Locks the lowest `locking` Ritz vectors, and keeps the next `keeping` and the front.
  void restart(const Ritz& ritz, int locking, int keeping);

 private:
  using Vectors = BasicField<Real>;

  Vectors column(int number) const { return modes_.pool[modes_.size() + number]; }
  SplitBlock<Real> columns(int first, int count) const {
    return modes_.pool.slice(modes_.size() + first, count);
  }
  /// With the locked modes.
  SplitBlock<Real> all_before(int end) const { return modes_.pool.slice(0, modes_.size() + end); }
  void make_independent(int number);
  void extend_front(const std::vector<double>& lengths_before);

  const Eigenproblem<Real>& problem_;
  ModePool<Real>& modes_;
  int size_ = 0, front_;
  Vectors images_;
  /// The columns from here on are those that the front is coupled to.
  int coupled_from_ = 0;
  /// The lower triangle of A in the basis, with rows for the front.
  Matrix projected_;
  /// By how much the product of each column may be off.
  std::vector<double> errors_;
};

}  // namespace overlap::detail
