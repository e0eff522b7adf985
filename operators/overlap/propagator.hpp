#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <overlap/operators/overlap/overlap.hpp>

namespace overlap {

/// `plain` is conjugate gradient on D D^dagger with two sign functions of fixed accuracy a step.
enum class PropagatorSolver : std::uint8_t { fast, plain };

struct PropagatorSettings {
  std::vector<double> masses{0.1};  ///< each from 0 to 1
  double tolerance = 1e-8;          ///< on |D S - b| / |b|
  PropagatorSolver solver = PropagatorSolver::fast;
  bool keep_solutions = false;  ///< in the result of compute_propagator()
};

/// The sign function's error enters the residual times |S|, which is up to 100 at usual masses.
constexpr double propagator_over_sign_tolerance = 100;

struct PropagatorReport {
  double residual = 0;  ///< the largest, recomputed from S
  int iterations = 0;   ///< the most that one source took, over all masses
  int fallbacks = 0;    ///< solutions that the plain solver had to finish
};

/// Is shown each solution once. `mass` counts settings.masses, and `source` is spin x
/// colours + colour.
using SolutionListener = std::function<void(int mass, int source, const Field& solution)>;

/// Solves D(m) S = b for every mass and every spin-colour point source b at the origin. The sign
/// function's tolerance should be at most settings.tolerance / propagator_over_sign_tolerance. The
/// residual is that of `exact` if there is one, which matters if `d` has too few poles.
///
/// Works in point_solver_vectors() vectors. Throws InputError for a mass outside 0 to 1 or an
/// `exact` on other spinors, and AccuracyError if a residual stays above the tolerance or a mass of
/// 0 meets a zero mode.
PropagatorReport solve_point_sources(const OverlapOperator& d, const PropagatorSettings& settings,
                                     const SolutionListener& listener,
                                     const OverlapOperator* exact = nullptr);

/// About how many sign functions of full accuracy it costs, for SignSettings::workload.
double point_solver_workload(const PropagatorSettings& settings, int entries);

/// The vectors that it holds at once for spinors of so many entries, without those of
/// the sign function.
int point_solver_vectors(const PropagatorSettings& settings, int entries);

}  // namespace overlap
