#include <algorithm>
#include <cmath>

#include <overlap/solvers/linear/detail/shift_factors.hpp>

namespace overlap::detail {

ShiftFactors::ShiftFactors(const Rational& f, Interval range, bool doubts_range)
    : sigma_(f.shifts), zeta_(f.poles(), 1.0), q_(zeta_), lines_(f.poles()), live_(f.poles()) {
  if (doubts_range) {
    watch_.emplace(f, range);
    range = {0, HUGE_VAL};
  }
  for (int s = 0; s < live_; ++s) {
    // A residual enters the result times w x / (x^2 + sigma), which peaks at x^2 = sigma.
    const double worst = std::clamp(std::sqrt(sigma_[s]), range.low, range.high);
    error_per_residual_.push_back(f.weights[s] * worst / (worst * worst + sigma_[s]));
  }
}

void ShiftFactors::advance(double alpha, double beta) {
  for (int s = 0; s < live_; ++s) {
    q_[s] = lines_[s].advance(sigma_[s], alpha, beta);
    zeta_[s] = std::max(zeta_[s] * q_[s], negligible_zeta);
  }
  if (watch_) watch_->advance(alpha, beta);
}

void ShiftFactors::drop_converged(double norm_r, double error, double residual) {
  for (; live_ > 1; --live_) {
    const double shifted_norm = zeta_[live_ - 1] * norm_r;
    const double left = shifted_norm * error_per_residual_[live_ - 1];
    if (left > error && shifted_norm >= residual && zeta_[live_ - 1] > negligible_zeta) return;
    dropped_error_ += left;
  }
}

double ShiftFactors::error_bound(double norm_r) const {
  if (watch_) return dropped_error_ + watch_->error_per_residual() * norm_r;
  double sum = 0;
  for (int s = 0; s < live_; ++s) sum += zeta_[s] * error_per_residual_[s];
  return dropped_error_ + sum * norm_r;
}

}  // namespace overlap::detail
