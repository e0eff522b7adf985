#pragma once

#include <algorithm>
#include <cmath>

#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

// Puts the modes of the two chiralities together.
namespace overlap::detail {

/// One mode of the result.
struct ModeLevel {
  double value, residual;
  int chirality;
  Field half;
  Density density;
  double magnitude_error = 0;

  double magnitude() const { return std::sqrt(std::clamp(value, 0.0, 1.0)); }
};

/// Whether a mode counts as one of a pair, if eigenvalues up to this threshold count as zero.
inline bool has_partner(double value, double zero_threshold) {
  return std::min(value, 1 - value) > zero_threshold;
}

/// They share the vectors of the modes, and take one density each.
std::vector<ModeLevel> levels_of(const ChiralOperator& a, const ChiralModes& modes,
                                 double zero_threshold);

/// The positive levels ascend and have their errors. Neither list lacks a mode below
/// `index_threshold`, which lies in a gap, or the partner of one in the other list.
struct BothChiralities {
  std::vector<ModeLevel> positive, negative;
  double zero_threshold, index_threshold;
};

/// The lowest `count`, as whole spinors. The negative ones take the values of their partners, if
/// that keeps their residuals within `tolerance`.
OverlapSpectrum spectrum_of(BothChiralities found, const SpinorSpace& spinors, int count,
                            double tolerance);

}  // namespace overlap::detail
