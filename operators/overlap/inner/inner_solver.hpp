#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include <overlap/operators/overlap/massive_overlap.hpp>

// An inner solver proposes a correction x with D(m) x = r, inexactly, for each of some residuals r.
// Defect correction then applies the accurate D to it. So a poor inner solver costs time, but can
// make no solution and no bound wrong. The headers beside this one have solvers and
// preconditioners, which compose:
//
//     deflated(low, mass, gcr(sloppy<float>(d, mass), projected(low, h, preconditioner)))
namespace overlap {

/// One residual, as an inner solver sees it. All its fields are single spinors.
struct Defect {
  /// What |r - D x| should fall to.
  double tolerance;
  /// Copies the residual as it is now.
  std::function<void(const Field& r)> load;
  /// Takes a correction, and may overwrite it. With `chirality` 0 it is x. With +1 or -1 it is a z
  /// of that chirality with x = D^dagger z, which saves a sign function. It may be called
  /// repeatedly.
  std::function<void(const Field& correction, int chirality)> correct;
};

struct InnerSolver {
  /// Corrects each defect, and returns its iterations. `safety` is a factor on the tolerance of its
  /// products. That starts at 1, and falls if the corrections are worse than they were asked to be.
  std::function<int(const std::vector<Defect>& defects, double safety)> run;
  /// It is never asked to reduce a residual by more than this factor.
  double most_gain = HUGE_VAL;
};

/// out = M in for one spinor, where M is near 1 / D(m). It need not be linear.
template <class Real>
using Preconditioner = std::function<void(const BasicField<Real>& out, const BasicField<Real>& in)>;

}  // namespace overlap
