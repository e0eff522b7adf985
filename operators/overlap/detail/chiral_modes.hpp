#pragma once

#include <vector>

#include <overlap/operators/overlap/detail/chiral_operator.hpp>

namespace overlap::detail {

/// Modes of one chirality as half-size vectors, ascending, measured with the full sign function.
struct ChiralModes {
  Field vectors;
  std::vector<double> values;
  /// With the approximate sign function, and the error bounds of that.
  std::vector<double> residuals, errors;
  /// What sign(H) makes of each in the other chirality; its length is 2 sqrt(lambda (1 - lambda)).
  Field partners;

  int size() const { return static_cast<int>(values.size()); }
  /// Bounds the residual with the exact operator.
  double bound(int i) const { return residuals[i] + errors[i] / 2; }
};

/// The largest of their residuals; 0 if there are none.
inline double worst_residual(const ChiralModes& modes) {
  return modes.size() > 0 ? *std::max_element(modes.residuals.begin(), modes.residuals.end()) : 0;
}

/// Rayleigh-Ritz on nearly orthonormal vectors, in place, for one sign function each. It takes two
/// halves for each, and keeps one.
ChiralModes measure_modes(const ChiralOperator& a, const Field& vectors);

/// Corrects those that miss the tolerance. `others` are orthonormal, and hold with these all modes
/// below the last. Throws AccuracyError if the residuals stop falling.
void polish_modes(const ChiralOperator& a, ChiralModes& modes, const Field& others,
                  double tolerance);

}  // namespace overlap::detail
