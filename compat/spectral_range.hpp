#pragma once

#include <cstdint>

#include <overlap/solvers/eigen/spectral_survey.hpp>

namespace overlap {

struct SpectralRange {
  /// The extreme Ritz values of |H|. They lie inside the spectrum.
  Interval found;
  /// Holds the spectrum, unless the random start vector was a one-in-a-million miss.
  Interval safe;
};

enum class Ends : std::uint8_t { both, upper };

/// The work space of find_spectral_range().
constexpr int spectral_range_vectors = 2;

/// The range of |H|, by Lanczos on H^2 in double precision. Throws InputError if H gives NaN and,
/// if the lower end is asked for, AccuracyError if it is singular or too nearly so.
SpectralRange find_spectral_range(const HermitianOperator& h, Ends ends = Ends::both);

}  // namespace overlap
