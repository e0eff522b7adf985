#pragma once

#include <vector>

#include <overlap/operators/overlap/overlap.hpp>

namespace overlap {

struct OverlapSpectrum {
  /// Of D(0) D(0)^dagger, ascending, with multiplicity.
  Modes modes;
  std::vector<int> chiralities;
  /// All zero modes, also those beyond `count`.
  int zero_modes = 0;
  int index = 0;
  /// Eigenvalues up to this count as zero.
  double zero_threshold = 0;
  /// Eigenvalues that cannot be told from zero, and may or may not be zero modes.
  std::vector<double> doubtful;
};

/// The search leaves a tenth of its tolerance to the products, and the sign function gets
/// half of that.
constexpr double spectrum_over_sign_tolerance = 20;

/// The lowest `count` modes. The sign function's tolerance should be at most `tolerance` /
/// spectrum_over_sign_tolerance. Works in about overlap_spectrum_vectors() vectors, and in more if
/// there are more zero modes than `count`. Throws InputError if D has too few rows, and
/// AccuracyError if the modes do not converge.
OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance);

/// The vectors that it holds at once, with its result and without those of the sign function.
int overlap_spectrum_vectors(int count);

}  // namespace overlap
