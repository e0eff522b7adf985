#pragma once

#include <cstdint>
#include <functional>

#include <overlap/solvers/eigen/low_modes.hpp>
#include <overlap/solvers/inexact_operator.hpp>

namespace overlap {

/// The lowest modes of an operator so costly that each product is kept. A block of k random vectors
/// finds eigenvalues that are repeated up to k times.
struct BlockDavidson {
  InexactOperator a;
  /// Fills a vector with new random numbers, within the space that `a` acts on.
  std::function<void(const Field&)> randomize;
  VectorSpace space;
  double dimension;  ///< of the space that `a` acts on
  double tolerance;  ///< on |A v - lambda v|

  /// The lowest `count` modes, from the columns of `guesses` and random vectors for the rest.
  /// The last is also accepted at a residual of `last_relative` x its eigenvalue.
  /// Works in work_vectors() vectors. Throws InputError if `count` is not from 1 to `dimension` or
  /// the guesses are not in `space`, and AccuracyError if the modes do not converge.
  Modes lowest(int count, const Field& guesses = {}, double last_relative = 0) const;

  /// The most vectors that lowest() holds at once, with its result.
  static int work_vectors(int count);
};

}  // namespace overlap
