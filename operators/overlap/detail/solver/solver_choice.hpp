#pragma once

#include <optional>
#include <vector>

#include <overlap/operators/overlap/detail/solver/solver_costs.hpp>
#include <overlap/operators/overlap/inner/wilson_preconditioner.hpp>
#include <overlap/operators/overlap/solve.hpp>

// Which inner solver takes the next sources. These functions only reckon, and touch no vector.
namespace overlap::detail {

/// All that the choice depends on. Memory is counted in double-precision spinors.
struct Situation {
  PropagatorSolver named;
  double tolerance;
  /// Those that have sources left, ascending. The rest describes the lightest.
  std::vector<double> masses;
  /// The sources that are left, and those of them that have the same chiralities as the first.
  int sources, sources_like_the_first;
  int chiralities;  ///< of the first: 1 or 2
  /// A contraction holds the solutions of so many consecutive sources, of so many in all.
  int contracted_together, all_sources;
  bool may_share_masses, may_precondition;
  std::optional<HoppingEllipse> ellipse;  ///< if it has been measured
  double sweeps_per_degree = 1;
  /// Whether GCR may have a coarse space, and the least mass that the Wilson operator then gets.
  bool may_learn;
  double least_wilson_mass;
  int modes;
  double free_vectors;   ///< with those of the coarse space, which gives way to other solvers
  double sloppy_vector;  ///< the size of a spinor of the inner solvers: about a half, or 1
  int sign_block;
};

struct Choice {
  /// Never `fast`, except that this stands for the user's own inner solver.
  PropagatorSolver solver;
  int sources = 1;
  int shared_masses = 0;           ///< by multi-shift CG
  int degree = 0, directions = 0;  ///< of the Wilson polynomial, and of GCR
  bool learns = false;             ///< whether GCR has a coarse space
  int most_coarse_vectors = 0;
  double wilson_mass = 0, wilson_sweeps = 0;
  double safety = 1;  ///< for block or multi-shift CG
  /// As in SolverCosts. GCR is given up if it turns out dearer than `cost_of_block_cg`.
  double cost = HUGE_VAL, cost_of_block_cg = HUGE_VAL;
};

/// The named solver if it can serve, and else the one that is expected to be the fastest.
Choice choose_solver(const Situation& situation, const SolverCosts& costs);

/// The number of modes that makes the remaining work cheapest, or 0. Their search may take so many
/// vectors.
int choose_modes(Situation situation, const SolverCosts& costs, double vectors, double rows);

/// What a choice holds at once, with the solutions that wait for their contraction, and with enough
/// for plain CG to finish.
double vectors_of(const Choice& choice, const Situation& situation);

/// What a choice leaves for the coarse space, in spinors of the inner solvers.
double room_for_coarse_space(const Choice& choice, const Situation& situation);

/// The least of that for one source that is contracted at once.
double least_vectors_of(PropagatorSolver solver);
/// A search for so many modes, and the halves that are made of its result.
double vectors_of_mode_search(int modes);
/// What a mode's residual must be, for deflation to gain a good deal at this mass.
double accuracy_of_modes(double mass);

}  // namespace overlap::detail
