#pragma once

#include <functional>
#include <vector>

#include <overlap/operators/overlap/detail/solver/accurate_sign.hpp>
#include <overlap/operators/overlap/solve.hpp>

namespace overlap::detail {

/// One solution. Its vector and the work space are lent for one call.
struct Solution {
  int mass, source;  ///< their numbers in the job
  Field vector;
  double residual;  ///< bounds |D S - b| / |b|
  double error;     ///< bounds |S - D^-1 b|, for the exact D
  int iterations;
  bool fell_back;
  Field work;  ///< two spinors
  AccurateSign* sign;
};

/// What a solver is to do. It asks for each source when it needs it, and hands each solution over
/// once, so that neither need be stored.
struct SolverJob {
  std::vector<double> masses;
  /// Of each source: +1, -1, or 0 if it has both.
  std::vector<int> chiralities;
  std::function<void(int source, const Field& b)> fill;
  std::function<void(const Solution&)> take;
  /// take() keeps the solutions of so many consecutive sources until it has all of them for a mass.
  int tied = 1;
  /// Solutions that are not wanted, as an earlier run has found them.
  std::function<bool(int mass, int source)> is_known = [](int, int) { return false; };
  /// The error that this solution should have, beyond the tolerance. Missing it is no failure.
  std::function<double(const Field& solution)> wanted_error = [](const Field&) { return HUGE_VAL; };
  /// If D has too few poles, its residuals are those of `judge` or else of a plan that the solver
  /// makes. Without either they are those of D as it is.
  const OverlapOperator* judge = nullptr;
  bool is_judged_exactly = false;

  int sources() const { return static_cast<int>(chiralities.size()); }
};

}  // namespace overlap::detail
