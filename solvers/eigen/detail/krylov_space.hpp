#pragma once

#include <algorithm>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/eigen/detail/block_lanczos.hpp>

namespace overlap::detail {

/// A block Lanczos basis with thick restarts.
/// It lies in the pool after the locked modes, and stays orthogonal to them. Its last block is the
/// front, to which A has not been applied yet.
class KrylovSpace {
 public:
  struct Ritz : Eigensystem {
    std::vector<double> residuals;
  };

  /// Starts from a random front.
  KrylovSpace(const LanczosProblem& problem, ModePool& pool, int block)
      : problem_(problem),
        pool_(pool),
        front_(static_cast<int>(std::min<double>(block, problem.dimension - pool.size()))),
        images_("overlap::search::images", pool.vectors.space(), front_),
        projected_(front_, front_) {
    for (int i = 0; i < front_; ++i) {
      problem_.randomize(column(i));
      make_independent(i);
    }
  }

  /// Without the front.
  int size() const { return size_; }
  int block() const { return front_; }
  /// The size at which no further step fits.
  int capacity() const {
    // The time to diagonalise grows as its cube, and a larger basis saves few products.
    constexpr int largest_basis = 512;
    return std::min(pool_.free_columns() - front_, largest_basis);
  }

  /// Applies A to the front, within this tolerance. There is no front left once the basis and the
  /// locked modes span all of the space.
  void step(double tolerance) {
    const int end = size_ + front_;
    const Field images = images_.slice(0, front_);
    for (int i = 0; i < front_; ++i) problem_.apply(images[i], column(size_ + i), tolerance);

    // The recurrence first. What it leaves in other directions is so small that one pass removes
    // it.
    const Matrix near = project_out(images, columns(coupled_from_, end - coupled_from_));
    const std::vector<double> lengths = column_norms(images);
    const Matrix far = project_out(images, all_before(end));
    projected_ = projected_.corner(end + front_, end + front_);
    for (int j = 0; j < front_; ++j) {
      for (int i = j; i < front_; ++i) {
        projected_(size_ + i, size_ + j) =
            near(size_ - coupled_from_ + i, j) + far(pool_.size() + size_ + i, j);
      }
    }
    coupled_from_ = size_;
    size_ = end;
    extend_front(lengths);
  }

  Ritz ritz_pairs() const {
    Ritz ritz{diagonalise(projected_.corner(size_, size_)), std::vector<double>(size_)};
    for (int j = 0; j < size_; ++j) {
      for (int i = 0; i < front_; ++i)
        ritz.residuals[j] = std::hypot(ritz.residuals[j], std::abs(coupling(ritz, j, i)));
    }
    return ritz;
  }

  /// Locks the lowest `locking` Ritz vectors, and keeps the next `keeping` and the front.
  void restart(const Ritz& ritz, int locking, int keeping) {
    const int kept = locking + keeping;
    rotate_split(columns(0, size_), ritz.vectors.corner(size_, kept));
    for (int i = 0; i < front_ && kept < size_; ++i) copy(column(kept + i), column(size_ + i));

    Matrix projected(keeping + front_, keeping + front_);
    for (int j = 0; j < keeping; ++j) {
      projected(j, j) = ritz.values[locking + j];
      for (int i = 0; i < front_; ++i) projected(keeping + i, j) = coupling(ritz, locking + j, i);
    }
    projected_ = std::move(projected);
    for (int j = 0; j < locking; ++j) pool_.add(ritz.values[j], ritz.residuals[j]);
    size_ = keeping;
    coupled_from_ = 0;
  }

 private:
  Field column(int number) const { return pool_.vectors[pool_.size() + number]; }
  SplitBlock<double> columns(int first, int count) const {
    return pool_.vectors.slice(pool_.size() + first, count);
  }
  /// With the locked modes.
  SplitBlock<double> all_before(int end) const {
    return pool_.vectors.slice(0, pool_.size() + end);
  }
  void make_independent(int number) {
    while (!orthonormalise_split(column(number), all_before(number)))
      problem_.randomize(column(number));
  }

  /// The element of A between a Ritz vector and a column of the front.
  Matrix::Entry coupling(const Ritz& ritz, int mode, int in_front) const {
    Matrix::Entry sum = 0;
    for (int k = coupled_from_; k < size_; ++k)
      sum += projected_(size_ + in_front, k) * ritz.vectors(k, mode);
    return sum;
  }

  void extend_front(const std::vector<double>& lengths_before) {
    const int images = std::exchange(front_, 0);
    for (int j = 0; j < images; ++j) {
      const Field image = images_[j];
      const Matrix parts = project_out(image, columns(size_, front_));
      for (int i = 0; i < front_; ++i) projected_(size_ + i, coupled_from_ + j) = parts(i, 0);
      if (pool_.size() + size_ + front_ >= problem_.dimension) continue;
      const double length = norm(image);
      projected_(size_ + j, coupled_from_ + j) = length;
      axpby(column(size_ + j), length > 0 ? 1 / length : 0, image, 0);
      // Rounding serves as a new direction if nothing else is left.
      if (!(length > 0.7 * lengths_before[j])) make_independent(size_ + j);
      ++front_;
    }
  }

  const LanczosProblem& problem_;
  ModePool& pool_;
  int size_ = 0, front_;
  Field images_;
  /// The columns from here on are those that the front is coupled to.
  int coupled_from_ = 0;
  /// The lower triangle of A in the basis, with rows for the front.
  Matrix projected_;
};

}  // namespace overlap::detail
