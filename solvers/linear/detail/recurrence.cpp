#include <algorithm>
#include <cmath>

#include <overlap/solvers/linear/detail/recurrence.hpp>

namespace overlap::detail {
namespace {

/// Below this a shift's residual no longer matters, and following it would end in slow denormals.
constexpr double negligible_zeta = 1e-30;

double next_ratio(double ratio, double shift, double alpha, double beta, double last_beta) {
  return last_beta / (beta * alpha * (1 - ratio) + last_beta * (1 - beta * shift));
}

}  // namespace

ShiftFactors::ShiftFactors(const Rational& rational, Interval range)
    : rational_(rational), zeta_(rational.poles(), 1.0), ratio_(zeta_), live_(rational.poles()) {
  for (int s = 0; s < live_; ++s) {
    const double worst = std::clamp(std::sqrt(rational.shifts[s]), range.low, range.high);
    error_per_residual_.push_back(rational.weights[s] * worst /
                                  (worst * worst + rational.shifts[s]));
  }
}

void ShiftFactors::advance(double alpha, double beta) {
  for (int s = 0; s < live_; ++s) {
    ratio_[s] = next_ratio(ratio_[s], rational_.shifts[s], alpha, beta, last_beta_);
    zeta_[s] = std::max(zeta_[s] * ratio_[s], negligible_zeta);
  }
  last_beta_ = beta;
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
  double sum = 0;
  for (int s = 0; s < live_; ++s) sum += zeta_[s] * error_per_residual_[s];
  return dropped_error_ + sum * norm_r;
}

std::vector<double> residual_weights(const History& history, const Rational& rational) {
  const int iterations = history.iterations();
  std::vector<double> weights(iterations + 1);
  std::vector<double> zeta(iterations + 1, 1.0);
  std::vector<double> ratio(iterations);
  for (int s = 0; s < rational.poles(); ++s) {
    int end = 0;
    for (; end < iterations && zeta[end] > negligible_zeta; ++end) {
      ratio[end] = next_ratio(end > 0 ? ratio[end - 1] : 1, rational.shifts[s], history.alpha[end],
                              history.beta[end], end > 0 ? history.beta[end - 1] : 1);
      zeta[end + 1] = zeta[end] * ratio[end];
    }
    double alpha_times_later = 0;
    for (int k = end - 1; k >= 0; --k) {
      const double t = ratio[k] * (ratio[k] * alpha_times_later - history.beta[k]);
      weights[k] += rational.weights[s] * zeta[k] * t;
      alpha_times_later = history.alpha[k] * t;
    }
  }
  return weights;
}

std::vector<double> step_weights(const History& history, const Rational& rational) {
  std::vector<double> weights = residual_weights(history, rational);
  weights.pop_back();
  for (std::size_t k = 0; k + 1 < weights.size(); ++k)
    weights[k] -= history.alpha[k + 1] * weights[k + 1];
  return weights;
}

}  // namespace overlap::detail
