#pragma once

#include <cmath>

namespace overlap::detail {

/// Tells when a residual has stopped falling, which means that it has not halved for a while.
class StallDetector {
 public:
  /// It waits for `patience` steps. Krylov methods have plateaus, so with `has_plateaus` it also
  /// waits for as many steps as the last halving came after.
  explicit StallDetector(int patience, bool has_plateaus = true)
      : patience_(patience), has_plateaus_(has_plateaus) {}

  /// Takes the residual after so many more steps.
  bool is_stalled(double residual, int steps = 1) {
    step_ += steps;
    if (residual < best_ / 2) {
      best_ = residual;
      best_step_ = step_;
    }
    return !std::isfinite(residual) ||
           steps_without_gain() > patience_ + (has_plateaus_ ? best_step_ : 0);
  }
  /// Lets the next residual count as a gain, such as that of another eigenvector.
  void forget_residual() { best_ = HUGE_VAL; }

  long steps_without_gain() const { return step_ - best_step_; }
  /// The residual at its last halving.
  double best() const { return best_; }

 private:
  int patience_;
  bool has_plateaus_;
  long step_ = 0, best_step_ = 0;
  double best_ = HUGE_VAL;
};

}  // namespace overlap::detail
