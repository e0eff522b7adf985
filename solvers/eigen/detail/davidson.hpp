#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/eigen/detail/davidson_basis.hpp>
#include <overlap/solvers/eigen/modes.hpp>

// The lowest modes of a costly A with eigenvalues from 0 to 1, by block Davidson with restarts that
// keep the last step (GD+k: A. Stathopoulos, SIAM J. Sci. Comput. 29, 481). Until it is done:
//
//   1. the basis shrinks to its lowest Ritz vectors;
//   2. one whose image has become as wrong as its residual is small gets a better product;
//   3. the basis grows by the preconditioned residuals of a block of them, with sloppy products.
//
// It converges a whole cluster, and the first mode above that far enough to show the gap. Then an
// independent random vector shows that no mode is missing. If one is, or if it stalls, it widens
// its block and its basis.
namespace overlap::detail {

struct DavidsonProblem {
  /// Of A, for messages.
  const char* name = "";
  /// The first is about as good as it is asked to be, and the second certainly.
  InexactOperator sloppy, bounded;
  /// x = K x, for a positive K near 1 / (A + value). It may be empty.
  std::function<void(const Field& x, double value)> precondition;
  /// Fills one column with new random numbers.
  std::function<void(const Field&)> randomize;
  /// Without the locked vectors.
  double dimension = 0;
  /// The error of the best product.
  double accuracy = 0;

  /// How many modes are wanted, given the lowest values so far, ascending.
  std::function<int(const std::vector<double>&)> count;
  /// The residual that a mode of this value must reach, and the gap that ends a cluster after it.
  std::function<double(double value)> goal, least_gap;
  /// If set, every value below its upper end is wanted, and no other mode is known to lie in it.
  /// The check then only has to exclude one below its lower end.
  std::optional<Interval> known_gap;

  /// The capacity of the basis, and the most that a cluster may widen it to.
  int columns = 0;
  double most_columns = HUGE_VAL;
  /// Hears of the basis and its first values, whenever more of those have converged. It may be
  /// empty.
  std::function<void(const Field& vectors, const std::vector<double>& values)> keep;
};

struct DavidsonResult {
  /// The wanted modes, with the rest of their cluster.
  Field vectors;
  /// No other mode lies below this.
  double next_value;
};

/// It starts from what the basis holds. Throws AccuracyError if widening does not help, and
/// InputError if a cluster does not fit.
DavidsonResult run_davidson(const DavidsonProblem& problem, DavidsonBasis basis);

}  // namespace overlap::detail
