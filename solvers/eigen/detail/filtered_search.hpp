#pragma once

#include <overlap/solvers/eigen/low_modes.hpp>

namespace overlap::detail {

/// What a search holds beside 1.5 vectors for each mode. H's twin may take one more.
constexpr int spare_vectors = 29;
constexpr int least_spare_vectors = 14;

struct SearchResult {
  /// May be a few more than were asked for, and may fall short of the goal.
  Modes modes;
  /// Whether the last modes are so close, yet not equal, that the search could have mixed them up.
  bool may_be_confused;
};

/// Lanczos on a Chebyshev filter, with a basis in precision Real, and then the refinement.
template <class Real>
SearchResult search_with_filter(const HermitianOperator& h, const LowModeRequest& request,
                                SpectralSurvey& survey);

}  // namespace overlap::detail
