#pragma once

namespace overlap::detail {

/// Line (A) of the paper for one shift, divided by zeta_i so that nothing underflows.
///
/// It carries 1 - q and not q. For a small shift q is nearly 1, and a residual that leaps up, as it
/// does beside an isolated low mode, would multiply the rounding of that difference by alpha.
class LineA {
 public:
  /// Takes alpha_i and beta_i, and gives q_i = zeta_{i+1} / zeta_i.
  double advance(double sigma, double alpha, double beta) {
    const double excess = beta * (alpha * fall_over_beta_ - sigma);
    const double q = 1 / (1 + excess);
    fall_over_beta_ = excess * q / beta;
    return q;
  }

 private:
  double fall_over_beta_ = 0;  ///< (1 - q) / beta of the step before
};

}  // namespace overlap::detail
