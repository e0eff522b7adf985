#pragma once

#include <vector>

#include <overlap/core/fields/density.hpp>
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
  /// Of the mode of D that each belongs to: the mean over it and its partner, if it has one.
  std::vector<Density> densities;
};

/// What lets a search go on from an earlier one on the same operator. The positive chirality has
/// all of its low modes; the negative one has its zero modes alone, and is complete with all of
/// them.
struct OverlapHistory {
  /// The best start for a search for so many modes of this chirality.
  std::function<ModeHistory(int chirality, int count)> modes;
};

/// So much tighter a sign function leaves nearly all of the tolerance to the residuals.
constexpr double spectrum_over_sign_tolerance = 20;

/// The lowest `count` modes. The sign function's tolerance should be at most `tolerance` /
/// spectrum_over_sign_tolerance. The residuals are bounds that hold for the exact operator. Works
/// in about overlap_spectrum_vectors() vectors, and in more if there are more zero modes than
/// `count`. Throws InputError if D has too few rows, and AccuracyError if the modes do not
/// converge.
OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance);
OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance,
                                      const OverlapHistory& history);

/// About how many sign functions of full accuracy it costs, for SignSettings::workload.
double overlap_spectrum_workload(int count, double tolerance);

/// The vectors that it holds at once, with its result and without those of the sign function.
int overlap_spectrum_vectors(int count);

}  // namespace overlap
