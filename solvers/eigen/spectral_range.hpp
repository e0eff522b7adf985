#pragma once

#include <cstdint>

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/hermitian_operator.hpp>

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

/// The range of |H|, by Lanczos on H^2. Throws AccuracyError if H is singular or too nearly so, and
/// InputError if it gives NaN.
SpectralRange find_spectral_range(const HermitianOperator& h, Ends ends = Ends::both);

/// Throws AccuracyError if an eigenvalue of this size has no trustworthy sign.
void require_regular(double lambda_min, double lambda_max);

}  // namespace overlap
