#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

namespace overlap {

/// The inner solver. `fast` chooses among the last three by their cost, and docs/propagators.md
/// describes them all. The numbers are released, so a new one goes at the end.
enum class PropagatorSolver : std::uint8_t { fast, plain, block_cg, wilson_gcr, multi_shift };
/// The names that an input uses, in that order.
inline constexpr std::array propagator_solver_names{"fast", "plain", "block-cg", "wilson-gcr",
                                                    "multi-shift"};

/// Makes an inner solver for D(mass).
using InnerSolverFactory = std::function<InnerSolver(const OverlapOperator& d, double mass)>;

/// The sign function's error enters the residual times |S|, which is up to 100 at usual masses. A
/// solver that needs more makes a tighter plan of its own.
constexpr double propagator_over_sign_tolerance = 100;

struct SolverSettings {
  double tolerance = 1e-8;  ///< on |D S - b| / |b|
  PropagatorSolver solver = PropagatorSolver::fast;
  int deflate = 0;  ///< low modes of D D^dagger, counted as find_overlap_spectrum() counts them
  /// Whether the solver replaces `deflate` by the number that it expects to be the fastest. With
  /// this, or with any modes, GCR also builds a coarse space. Set it for light masses.
  bool chooses_deflation = false;
  /// Bytes on each rank for all that it allocates but the solutions that it returns.
  double memory = HUGE_VAL;
  /// For the search for those modes.
  OverlapHistory history{};
  /// If set, your own inner solver takes the place of `solver`. It is deflated for you, and gets
  /// several sources at a time. Its memory comes on top. If it stalls, plain CG finishes.
  InnerSolverFactory inner{};
  /// The operator is this times D, such as 2 rho. Masses are in its units, and solutions of it.
  double normalisation = 1;
};

/// The m of D(m) for masses in those units.
std::vector<double> in_units_of_d(std::vector<double> masses, double normalisation);

struct PropagatorReport {
  double residual = 0;        ///< the largest bound on |D S - b| / |b|
  int iterations = 0;         ///< the most that one source took, over all masses
  int fallbacks = 0;          ///< solutions that the plain solver had to finish
  int preconditioned = 0;     ///< solutions found with the help of the Wilson operator
  int together = 0;           ///< solutions from a Krylov space that several masses shared
  int deflated = 0;           ///< modes of D D^dagger
  double critical_kappa = 0;  ///< as the Wilson preconditioner has measured it; else 0
  double sign_tolerance = 0;  ///< that of the tightest plan that it used
  /// Why it went on without the modes that it had sought; else empty.
  std::string deflation_failure{};
  int coarse_vectors = 0;  ///< the most that GCR has had, each of one chirality
};

/// Each list is in the order [mass][source].
struct Solutions {
  Field vectors;
  std::vector<double> residuals;  ///< bounds on |D S - b| / |b|, for the exact D
  std::vector<double> errors;     ///< bounds on |S - D^-1 b|
  PropagatorReport report;
};

/// Solves D(m) S = b for every mass and every column b of `sources`, by defect correction
/// around an inner solver. It takes as much memory as makes it faster, from least_solver_vectors()
/// up.
///
/// Throws InputError for sources that are not finite spinors of D, a mass outside its range, or
/// settings that cannot work or do not fit. Throws AccuracyError if a residual cannot be brought to
/// the tolerance, or if a mass of 0 meets a zero mode.
Solutions solve(const OverlapOperator& d, const Field& sources, const std::vector<double>& masses,
                const SolverSettings& settings = {});

/// What settings.memory must hold at least. Allocates and throws nothing.
double least_solver_vectors(const SolverSettings& settings, const std::vector<double>& masses);

/// About how many sign functions of full accuracy one source costs, for SignSettings::workload.
/// Allocates and throws nothing.
double solver_workload(const SolverSettings& settings, const std::vector<double>& masses);

}  // namespace overlap
