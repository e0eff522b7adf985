#pragma once

#include <functional>
#include <vector>

#include <overlap/operators/overlap/solve.hpp>

namespace overlap::detail {

/// One solution. Its vector and operator are lent for one call.
struct Solution {
  int mass, source;  ///< their numbers in the job
  Field vector;
  double residual;  ///< bounds |D S - b| / |b|
  double error;     ///< bounds |S - D^-1 b|, for the exact D
  int iterations;
  bool fell_back;
  /// D(0) on the tightest sign function so far.
  MassiveOverlap<double> massless;
};

/// What a solver is to do. It asks for each source when it needs it, and hands each solution over
/// once, so that neither need be stored.
struct SolverJob {
  std::vector<double> masses;  ///< of D itself, whatever the normalisation
  /// Of each source: +1, -1, or 0 if it has both.
  std::vector<int> chiralities;
  std::function<void(int source, const Field& b)> fill;
  /// It may take two spinors of work space.
  std::function<void(const Solution&)> take;
  /// take() keeps the solutions of so many consecutive sources until it has all of them for a mass.
  int contracted_together = 1;
  /// So many consecutive sources are solved at all masses before the next ones; 0 for all.
  int round = 0;
  /// Solutions that are not wanted, as an earlier run has found them.
  std::function<bool(int mass, int source)> is_known = [](int, int) { return false; };
  /// The error that this solution should have, beyond the tolerance. Missing it is no failure.
  std::function<double(const Field& solution, double mass, double norm_of_source)> wanted_error =
      [](const Field&, double, double) { return HUGE_VAL; };
  /// If set, the residuals are those of this operator, as they must be if D has too few poles.
  const OverlapOperator* exact = nullptr;

  int sources() const { return static_cast<int>(chiralities.size()); }
};

/// Of each column, as a job wants them. Takes half a spinor.
std::vector<int> chiralities_of(const SpinorSpace& spinors, const Field& sources);

/// Does a job whose input has been checked, the lightest mass first. Throws as solve() does.
PropagatorReport run_solver(const OverlapOperator& d, const SolverJob& job,
                            const SolverSettings& settings);

/// Throws the InputError that solve() describes. The job's take() holds so many more vectors.
void check_solver_input(const HermitianOperator& h, const std::vector<double>& masses,
                        const SolverSettings& settings, double held = 0);

/// The same operator with enough poles, which takes the memory of a tighter plan. Nothing if `d`
/// has enough.
std::optional<OverlapOperator> with_enough_poles(const OverlapOperator& d);

}  // namespace overlap::detail
