#pragma once

#include <overlap/operators/overlap/detail/solver/iterate.hpp>

// Defect correction, or iterative refinement, for D(m) S = b (H. Stetter, Numer. Math. 29, 425):
//
//     until the bound on |b - D S| is small enough:
//       an inner solver proposes an x with D x ~ r;
//       S += x and r -= D x, with an accurate D.
//
// Every solution and every bound of the library comes from here. The work space is that of the
// iterates and of the inner solver. If a cycle gains too little, it ends and says so.
namespace overlap::detail {

struct Convergence {
  bool has_stalled = false;
  int iterations = 0;
  /// The factors of e by which the residuals have fallen, added up over the columns.
  double gain = 0;
  double sweeps = 0;  ///< of the inner solver and its corrections
};

/// It lowers `safety`, the inner solver's, if that misses its tolerance. If there is another solver
/// to fall back on, a cycle must go half of its way, in the logarithm. Else it must halve the
/// residual.
Convergence defect_correction(std::vector<Iterate>& columns, const InnerSolver& inner,
                              double& safety, bool has_fallback);

}  // namespace overlap::detail
