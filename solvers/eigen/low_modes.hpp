#pragma once

#include <overlap/solvers/eigen/modes.hpp>
#include <overlap/solvers/eigen/spectral_survey.hpp>

namespace overlap {

struct LowModeRequest {
  int count = 1;
  ResidualGoal goal;
  /// The most vectors to hold. Fewer than low_mode_work_vectors() slow the search down, and it
  /// takes least_low_mode_work_vectors() in any case.
  double vectors = HUGE_VAL;
  ModeHistory history;
};

/// The `count` modes of H nearest zero, with every copy of a repeated eigenvalue. They are found by
/// thick-restart Lanczos on a polynomial in H^2, which `survey` helps to choose, in single
/// precision if H can, and then refined. Stops when each residual has reached the goal, or when
/// rounding keeps them from falling, which `residuals` then shows. Throws InputError if H has too
/// few rows or gives NaN, and AccuracyError if the modes do not converge.
Modes find_low_modes(const HermitianOperator& h, LowModeRequest request, SpectralSurvey& survey);

/// The same with a survey of its own. Also throws InputError unless `upper`, a bound on |H|, is
/// positive.
Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative = 0);

/// The vectors that find_low_modes() holds at once, with its result, the survey and one for H's
/// twin.
int low_mode_work_vectors(int count);
int least_low_mode_work_vectors(int count);

/// Throws InputError unless so many bytes on each rank hold a search on an H of `rows` rows.
void require_room_for_low_modes(int count, double bytes, double rows);

}  // namespace overlap
