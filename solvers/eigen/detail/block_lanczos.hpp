#pragma once

#include <functional>
#include <vector>

#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/solvers/inexact_operator.hpp>

// The lowest eigenvalues of a Hermitian A by block Lanczos with thick restarts and locking (K. Wu
// and H. Simon, SIAM J. Matrix Anal. Appl. 22, 602). It works in the free columns of a ModePool and
// in one block. A block finds as many copies of an eigenvalue as it has columns, so its caller must
// check that none is missing. If it stalls or runs out of columns, it keeps what has converged.
namespace overlap::detail {

/// Orthonormal Ritz vectors of A, in the first columns of `vectors`.
struct ModePool {
  SplitBlock<double> vectors;
  std::vector<double> values, residuals;

  int size() const { return static_cast<int>(values.size()); }
  int free_columns() const { return vectors.columns() - size(); }
  void add(double value, double residual) {
    values.push_back(value);
    residuals.push_back(residual);
  }
  void keep_first(int count) {
    values.resize(std::min(count, size()));
    residuals.resize(values.size());
  }
  /// By ascending value. It needs a free column.
  void sort();
};

struct LanczosProblem {
  InexactOperator apply;
  /// Fills one column with new random numbers.
  std::function<void(const Field&)> randomize;
  double dimension = 0;
  /// What a product costs a rank, in floating-point operations.
  double product_flop = 0;
  /// How many modes are wanted, given the lowest values so far, ascending.
  std::function<int(const std::vector<double>&)> count;
  /// No value above this is wanted.
  double ceiling = HUGE_VAL;
  /// The residual at which a mode of this value is locked.
  std::function<double(double value)> goal;
  /// The most guards to keep, which are unconverged Ritz vectors just above the wanted ones.
  int guards = 0;
  /// Hears of each growth of the locked modes.
  std::function<void()> on_locking;
};

/// Adds to the pool, in ascending order: the wanted modes beside those that it has, which are at
/// least one unless that is above the ceiling, and then the guards, of which there is one
/// unless the same holds for that. Returns false if it has stalled or run out of columns.
bool run_block_lanczos(const LanczosProblem& problem, ModePool& pool, int block);

}  // namespace overlap::detail
