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

/// Lanczos on H^2 with two vectors. Throws AccuracyError if H is singular.
SpectralRange find_spectral_range(const HermitianOperator& h, Ends ends = Ends::both);

/// Throws AccuracyError if an eigenvalue of this size has no trustworthy sign.
void require_regular(double lambda_min, double lambda_max);

}  // namespace overlap
