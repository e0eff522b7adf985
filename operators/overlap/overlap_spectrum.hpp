#pragma once

#include <vector>

#include <overlap/core/fields/density.hpp>
#include <overlap/operators/overlap/overlap.hpp>

// The lowest modes of A = D(0) D(0)^dagger, which commutes with gamma5 (L. Giusti et al.,
// hep-lat/0212012). The positive chirality is searched by preconditioned block Davidson. sign(H)
// carries each mode with 0 < lambda < 1 over to the negative one, which is then searched up to a
// threshold in a gap. The index is the difference of the numbers of modes below that threshold.
namespace overlap {

struct OverlapSpectrum {
  /// Of D(0) D(0)^dagger, ascending, with multiplicity.
  Modes modes;
  std::vector<int> chiralities;
  /// The eigenvalues up to `zero_threshold`, also those beyond `count`.
  int zero_modes = 0;
  /// It is exact whatever the count and the tolerance.
  int index = 0;
  /// Eigenvalues up to this count as zero.
  double zero_threshold = 0;
  /// Eigenvalues near or below that threshold which the index does not account for.
  std::vector<double> doubtful;
  /// Of the mode of D that each belongs to: the mean over it and its partner, if it has one.
  std::vector<Density> densities;
  /// The sizes of the eigenvalues of D, and bounds on their errors.
  std::vector<double> magnitudes{}, magnitude_errors{};
  /// The magnitudes that are zero within their errors, also those beyond `count`.
  int resolved_zero_modes = 0;
  /// So many of the modes, from the first on, split no pair or multiplet.
  int in_whole_levels = 0;
};

class LowSpace;
template <class Real>
class CoarseSpace;

/// What lets a search go on from an earlier one on the same operator. The positive chirality has
/// all of its low modes; the negative one has its zero modes alone, and is complete with all of
/// them.
struct OverlapHistory {
  /// The best start for a search for so many modes of this chirality.
  std::function<ModeHistory(int chirality, int count)> modes;
  /// If set, a solver deflates with this if it can, and leaves here what it has used.
  LowSpace* space = nullptr;
  /// If set, GCR goes on with this coarse space in place of an empty one.
  CoarseSpace<float>* coarse = nullptr;
};

/// So much tighter a sign function leaves nearly all of the tolerance to the residuals.
constexpr double spectrum_over_sign_tolerance = 20;

/// The lowest `count` modes. The sign function's tolerance should be at most `tolerance` /
/// spectrum_over_sign_tolerance. The residuals are bounds that hold for the exact operator. Works
/// in about overlap_spectrum_vectors() vectors. It takes more, up to `most_vectors`, for a copy of
/// the sign function's modes in single precision, and for a cluster or zero modes beyond `count`.
/// Throws InputError if D has too few rows or a cluster does not fit, and AccuracyError if rounding
/// keeps the modes from the tolerance.
OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance);
OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance,
                                      const OverlapHistory& history,
                                      double most_vectors = HUGE_VAL);

/// That of `normalisation` times D, such as 2 rho D; and the tolerance of a search whose residuals
/// are then within `tolerance`.
OverlapSpectrum normalised(OverlapSpectrum spectrum, double normalisation);
double tolerance_before_normalising(double tolerance, double normalisation);

/// About how many sign functions of full accuracy it costs, for SignSettings::workload.
double overlap_spectrum_workload(int count, double tolerance);

/// The vectors that it holds at once, with its result and without those of the sign function.
int overlap_spectrum_vectors(int count);
/// What comes on top if a sign function of this tolerance is too loose to show the gaps.
double vectors_of_a_tighter_sign(double sign_tolerance);

}  // namespace overlap
