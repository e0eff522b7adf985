#pragma once

#include <overlap/solvers/eigen/low_modes.hpp>

namespace overlap::detail {

/// What a search holds beside 1.5 vectors for each mode. H's twin may take one more.
constexpr int spare_vectors = 29;
constexpr int least_spare_vectors = 14;

struct SearchResult {
  /// May be a few more than were asked for, and may fall short of the goal.
  Modes modes;
  /// The first so many are certainly the lowest. The others are so close, yet not equal, that the
  /// search could have mixed them up.
  int distinct;
};

/// Lanczos on a Chebyshev filter, with a basis in precision Real, and then the refinement. In
/// double precision the result goes to `storage` if that has columns, whose first may be the known
/// modes.
template <class Real>
SearchResult search_with_filter(const HermitianOperator& h, const LowModeRequest& request,
                                SpectralSurvey& survey, const Field& storage = {});

}  // namespace overlap::detail
