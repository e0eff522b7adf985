#pragma once

#include <vector>

#include <overlap/operators/overlap/detail/chiral_operator.hpp>
#include <overlap/solvers/eigen/modes.hpp>

namespace overlap::detail {

/// Modes of one chirality as half-size vectors, ascending, measured with the full sign function.
/// Their residuals are those with the approximate sign function.
struct ChiralModes : Modes {
  /// What the error of that may add to each.
  std::vector<double> errors;
  /// The two halves of D v: A v, and the partner, whose length is sqrt(lambda (1 - lambda)).
  Field images, partners;
  /// Whether `values` are the squares of singular values of D, and so resolve tiny modes.
  bool are_squares = false;
  /// No other mode of this chirality lies below this; 0 if that is not known.
  double next_value = 0;

  /// Bounds the residual with the exact operator.
  double bound(int i) const { return residuals[i] + errors[i]; }
  /// A sign function with too few poles may take a quarter of the tolerance at most, and the user
  /// hears of those anyway.
  bool are_within(double tolerance) const;
};

/// Rayleigh-Ritz on nearly orthonormal vectors, in place, for one sign function and two more halves
/// each. If the error of those is well below `tolerance`, it takes the singular vectors of D.
ChiralModes measure_modes(const ChiralOperator& a, const Field& vectors, double tolerance);

/// For each mode, a bound on how far sqrt(value) is from the size of an eigenvalue of the exact D.
/// None may be missing below the last.
std::vector<double> magnitude_errors(const ChiralModes& modes);

}  // namespace overlap::detail
