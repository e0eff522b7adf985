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

/// The lowest `count` modes. The sign function's tolerance should be at most `tolerance` / 20.
OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance);

}  // namespace overlap
