#pragma once

#include <functional>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/eigen/low_modes.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap {

namespace detail {
/// A range starts this far below a computed eigenvalue, which is much more than its residual.
constexpr double below_a_mode = 0.999;
/// A claimed range may be copied from earlier results, and so lie a little inside the spectrum.
inline Interval with_margins(Interval range) { return {0.99 * range.low, 1.005 * range.high}; }
}  // namespace detail

/// What a sign function must know of H. Finding it is the set-up; plans on one H can share it.
struct KernelSpectrum {
  /// The range of |H|, before deflation, to about 1e-3.
  Interval found{};
  /// Holds the part of the spectrum that is left to the approximation.
  Interval remaining{};
  Modes deflated;
  /// What the deflated modes may add to the error.
  double deflation_error = 0;
  /// Whether `remaining` rests on the caller's word, so that each solve must test it.
  bool is_claimed = false;
  /// Where `remaining` comes from. It has no steps if the range is claimed or modes are deflated.
  SpectralSample sample{};
};

/// What lets a set-up go on from an earlier one of the same H. Each part may be empty.
struct SetUpHistory {
  /// Gets the survey before its first step, to let it adopt() an earlier one, and after its last.
  std::function<void(SpectralSurvey&)> before_survey;
  std::function<void(const SpectralSurvey&)> after_survey;
  /// The best start for a search for so many modes. It is asked only if modes may be needed.
  std::function<ModeHistory(int count)> modes;
};

/// Finds the range, in single precision where that will do, and modes that are accurate enough for
/// a sign function of these settings. Works in analyse_kernel_vectors() vectors, or in fewer to fit
/// settings.memory. Throws InputError if the settings cannot work, or if H has too few rows or
/// gives NaN, and AccuracyError if it is singular or the modes do not converge.
KernelSpectrum analyse_kernel(const HermitianOperator& h, const SignSettings& settings,
                              const SetUpHistory& history = {});

/// The same for a plan of any method that has this tolerance and deflates so many modes.
KernelSpectrum analyse_kernel(const HermitianOperator& h, int deflate, double tolerance);

/// The most vectors that analyse_kernel() holds at once.
int analyse_kernel_vectors(int deflate);

namespace detail {
/// Whether a sample has gone far enough for a plan of these settings, and what it then tells.
bool settles_range_for(const SpectralSample& sample, const SignSettings& settings);
KernelSpectrum spectrum_from(const SpectralSample& sample);
}  // namespace detail

}  // namespace overlap
