#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include <overlap/core/algebra/detail/split_block.hpp>

namespace overlap::detail {

/// The lowest eigenvalues of a Hermitian A, with all their copies.
template <class Real>
struct Eigenproblem {
  using Vectors = BasicField<Real>;

  /// out = A in for one column. It may be off by `tolerance` |in|.
  std::function<void(const Vectors& out, const Vectors& in, double tolerance)> apply;
  /// Fills one column with new random numbers.
  std::function<void(const Vectors&)> randomize;
  double dimension = 0;
  /// What a product costs a rank, in floating-point operations.
  double product_flop = 0;

  /// How many modes are wanted, given the lowest values so far, ascending.
  std::function<int(const std::vector<double>&)> count;
  /// No value above this is wanted.
  double ceiling = HUGE_VAL;
  /// If given, an eigenvalue that is looked for even if no locked mode has it.
  double floor = -HUGE_VAL;
  /// The residual at which a mode of this value is locked.
  std::function<double(double value)> goal;
  /// Values that are nearer than this count as equal.
  double resolution = 0;

  /// Without this, the search ends after one run, and may lack copies.
  bool finds_all_copies = true;
  /// Whether products may grow rougher as the residuals fall.
  bool relaxes = false;
  /// How many vectors the first run advances together, and the most guards that are kept.
  int block = 1, guards = 0;
  /// Hears of each growth of the locked modes.
  std::function<void()> on_locking = [] {};
};

/// The orthonormal vectors of a search, in the first columns of `pool`: the converged ("locked")
/// modes in any order, and then the guards, which are rough modes just above them.
template <class Real>
struct ModePool {
  struct Mode {
    double value;
    int label = -1;       ///< the caller's, for a mode that it has locked itself
    double residual = 0;  ///< as its run estimated it
  };

  SplitBlock<Real> pool;
  std::vector<Mode> modes;
  int guards = 0;

  int size() const { return static_cast<int>(modes.size()); }
  int locked() const { return size() - guards; }
  void drop_guards() {
    modes.resize(locked());
    guards = 0;
  }
};

}  // namespace overlap::detail
