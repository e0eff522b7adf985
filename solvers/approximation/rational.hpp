#pragma once

#include <vector>

namespace overlap {

/// Bounds on |x|.
struct Interval {
  double low, high;
  double condition() const { return high / low; }
};

/// sign(x) ~ x sum_s weights[s] / (x^2 + shifts[s]), with positive weights and ascending shifts.
struct Rational {
  std::vector<double> shifts, weights;
  double error = 0;  ///< the largest on the interval that it was made for

  int poles() const { return static_cast<int>(shifts.size()); }
  double operator()(double x) const;
};

/// Neuberger's eq. (6), applied to x / scale. It never exceeds 1.
Rational polar(int poles, double scale, Interval range);
double polar_error(int poles, double scale, Interval range);

/// The minimax fit. With `inside` it is shrunk so that it never exceeds 1.
Rational zolotarev(int poles, Interval range, bool inside);

/// A quadrature of 1/|x| = (2/pi) int ds / (x^2 + s^2) that is exact to rounding.
Rational exact_quadrature(Interval range);

}  // namespace overlap
