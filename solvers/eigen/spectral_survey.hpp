#pragma once

#include <functional>

#include <overlap/solvers/eigen/spectral_sample.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap {

/// Lanczos on H^2, as the bidiagonalisation of G. Golub and W. Kahan (SIAM J. Numer. Anal. 2, 205).
/// It goes on for as long as it is asked to. It refers to H, and holds two
/// vectors of its precision.
class SpectralSurvey {
 public:
  /// With `single` it runs in single precision if H can. Its samples get this `chance`. Allocates
  /// nothing yet.
  SpectralSurvey(const HermitianOperator& h, bool single, double chance = chance_of_a_miss)
      : h_(h), single_(single), chance_(chance) {}

  /// Takes the steps of an earlier survey of this H as its own, so that they cost no sweeps. It
  /// repeats the first few, and returns false if they differ. Call it before any other function.
  bool adopt(const SpectralSample& earlier);
  /// All that it has learnt, which may be more than it was asked for.
  const SpectralSample& longest() const {
    return adopted_.steps() > sample_.steps() ? adopted_ : sample_;
  }

  /// Takes steps until `is_enough` says so, which it asks every few of them, or until the sample is
  /// exhausted. Throws InputError if H gives NaN or is far from Hermitian, and AccuracyError after
  /// half a million steps.
  const SpectralSample& run_until(const std::function<bool(const SpectralSample&)>& is_enough);
  /// The same, but starts again in double precision if the lower end is too small for single
  /// precision. Also throws AccuracyError if H is singular.
  const SpectralSample& run_with_lower_end_until(
      const std::function<bool(const SpectralSample&)>& is_enough);

 private:
  void start();
  void step();
  void advance_to(int steps);

  const HermitianOperator& h_;
  bool single_;
  double chance_;
  SpectralSample sample_, adopted_;
  /// One sweep of the recurrence, which returns the next entry. It owns the vectors.
  std::function<double()> advance_;
};

/// Whether rounding moves the lower of these Ritz values by less than a part in some thousands.
inline bool resolves_lower_end(Interval found, double roundoff) {
  return found.condition() * roundoff <= 1e-4;
}

/// Throws AccuracyError if an eigenvalue of this size has no trustworthy sign.
void require_regular(double lambda_min, double lambda_max);

}  // namespace overlap
