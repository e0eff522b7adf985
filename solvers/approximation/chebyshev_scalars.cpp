#include <algorithm>
#include <cmath>

#include <overlap/solvers/approximation/chebyshev_scalars.hpp>

namespace overlap::detail {

ChebyshevScalars::ChebyshevScalars(Interval range) {
  range.high = std::max(range.high, 1.01 * range.low);  // the scalars divide by its width
  angle_ = 2 * std::atanh(range.low / range.high);
  width_ = (range.high - range.low) * (range.high + range.low);
}

/// T_k / T_{k+1}, at the image of zero.
double ChebyshevScalars::ratio(int k) const {
  return std::exp(-angle_) * (1 + std::exp(-2 * angle_ * k)) /
         (1 + std::exp(-2 * angle_ * (k + 1)));
}

double ChebyshevScalars::alpha(int k) const {
  return k == 0 ? 0 : std::pow(ratio(k - 1), 2) / (k == 1 ? 2 : 1);
}
double ChebyshevScalars::beta(int k) const { return (k == 0 ? -2 : -4) * ratio(k) / width_; }
double ChebyshevScalars::residual(int k) const { return 1 / std::cosh(k * angle_); }

}  // namespace overlap::detail
