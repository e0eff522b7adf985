#pragma once

#include <functional>

#include <overlap/solvers/eigen/detail/mode_correction.hpp>
#include <overlap/solvers/eigen/modes.hpp>

namespace overlap::detail {

struct Refinement {
  /// The first so many modes must reach the goal; the others only keep a cluster whole.
  int count;
  ResidualGoal goal;
  /// Bounds |H|.
  double upper;
  /// That of ModeCorrection.
  int patience;
  /// Hears of each improved mode.
  std::function<void(const Modes&)> on_progress;
};

/// Turns nearly orthonormal vectors that nearly span low modes of H^2 into modes of H, in place.
/// Ends at the goal, or when the residuals stop falling. Holds 4 vectors, or 6 if Real is double.
template <class Real>
Modes refine_modes(const HermitianOperator& h, const Field& vectors, const Guards<Real>& guards,
                   const Refinement& refinement);

/// Sets the residuals of these values and vectors. Holds one vector.
void measure_residuals(const HermitianOperator& h, Modes& modes);

}  // namespace overlap::detail
