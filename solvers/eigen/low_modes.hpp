#pragma once

#include <overlap/solvers/eigen/modes.hpp>
#include <overlap/solvers/eigen/spectral_survey.hpp>

// The modes of H nearest zero, H v = lambda v, by block Lanczos on a Chebyshev polynomial in H^2
// that magnifies them (H. Neff et al., hep-lat/0106016). detail/filtered_search.hpp has the steps.
namespace overlap {

struct LowModeRequest {
  int count = 1;
  ResidualGoal goal;
  /// The most vectors to hold. Fewer than low_mode_work_vectors() slow the search down, and more
  /// serve only a large cluster. Below least_low_mode_work_vectors(), it takes as few as it can.
  double vectors = HUGE_VAL;
  ModeHistory history;
};

/// The `count` modes, with every copy of a repeated eigenvalue. `survey` helps to choose the
/// polynomial. Stops when each residual has reached the goal, or when rounding keeps them from
/// falling, which `residuals` then shows. Throws InputError if H has too few rows or gives NaN or
/// if a cluster does not fit, and AccuracyError if they stay far above the rounding of a double.
Modes find_low_modes(const HermitianOperator& h, LowModeRequest request, SpectralSurvey& survey);

/// The same with a survey of its own. Also throws InputError unless `upper`, a bound on |H|, is
/// positive.
Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative = 0);

/// The vectors that find_low_modes() holds at once, with its result, the survey and one for the
/// single-precision links.
int low_mode_work_vectors(int count);
int least_low_mode_work_vectors(int count);

/// Throws InputError unless so many bytes on each rank hold a search on an H of `rows` rows.
void require_room_for_low_modes(int count, double bytes, double rows);

}  // namespace overlap
