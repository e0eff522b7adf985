#pragma once

#include <vector>

// Rational functions for sign(x). They are lists of numbers on the host, and need
// no lattice vector.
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
  /// Throws InputError unless there is a weight for each shift.
  double operator()(double x) const;
};

/// Neuberger's eq. (6), applied to x / scale. It never exceeds 1.
/// Throws InputError unless `poles` and `scale` are positive.
Rational polar(int poles, double scale, Interval range);
/// Its largest error on the range, in closed form. Throws nothing.
double polar_error(int poles, double scale, Interval range);

/// The minimax fit. With `inside` it is shrunk so that it never exceeds 1.
/// Throws InputError unless `poles` and both ends of the range are positive and finite.
Rational zolotarev(int poles, Interval range, bool inside);

/// A quadrature of 1/|x| = (2/pi) int ds / (x^2 + s^2) that is exact to rounding on the range.
/// Throws InputError unless both ends are positive and finite.
Rational exact_quadrature(Interval range);

}  // namespace overlap
