#pragma once

#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/solvers/eigen/modes.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

// Turns nearly orthonormal vectors that nearly span low modes of H^2 into modes of H. It alternates
// Rayleigh-Ritz with a step of Jacobi and Davidson for each vector (G. Sleijpen and H. van der
// Vorst, SIAM J. Matrix Anal. Appl. 17, 401):
//
//     (H^2 - lambda^2) x = (H - lambda) v,      v <- v - (H + lambda) x.
//
// It works in six vectors. It stalls if a mode of nearly the same size is not among them, which
// the residuals then show.
namespace overlap::detail {

struct Refinement {
  ResidualGoal goal;
  /// Bounds |H|.
  double upper;
  /// A solve ends after so many iterations without a gain.
  int patience;
  /// Whether the corrections are found in single precision.
  bool uses_single;
};

/// In place. The result's vectors are the head alone. `guards` are Ritz vectors of H^2 beyond a gap
/// above, with values of |H|. The solves could not resolve the nearest of those on their own.
Modes refine_modes(const HermitianOperator& h, const SplitBlock<double>& vectors,
                   const Modes& guards, const Refinement& refinement);

/// Whether the residuals are within the goal, or of a size that rounding explains.
inline bool reaches_goal(const Modes& modes, ResidualGoal goal, double upper) {
  return modes.worst_residual(modes.size()) <=
         std::max(goal.at(modes.values.back()), 1e-13 * upper);
}

/// Some modes of H^2 from a multiplet mix the two signs of H. This takes the lesser sign out of
/// each.
void separate_signs(const HermitianOperator& h, const SplitBlock<double>& vectors);

/// Rayleigh-Ritz for H, in place, with residuals. The result's vectors are the head alone. Holds 4
/// vectors.
Modes diagonalise_within(const HermitianOperator& h, const SplitBlock<double>& vectors);

/// |H v - value v| for each. Holds one vector.
std::vector<double> residuals_of(const HermitianOperator& h, const SplitBlock<double>& vectors,
                                 const std::vector<double>& values);

}  // namespace overlap::detail
