#pragma once

#include <vector>

#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap {

/// Orthonormal eigenvectors, ascending in the magnitude of their eigenvalues.
struct Modes {
  Field vectors;
  std::vector<double> values;
  std::vector<double> residuals;  ///< |A v - lambda v|
};

/// The `count` modes of H nearest zero, by Chebyshev-filtered subspace iteration on H^2, which also
/// finds repeated eigenvalues. `upper` must bound |H|. Stops when each residual is at most
/// `absolute` or `relative` x the last eigenvalue, or when rounding keeps them from falling, which
/// `residuals` then shows. Works in low_mode_work_vectors() vectors. Throws InputError if H has too
/// few rows or `upper` is not positive, and AccuracyError if the modes do not converge.
Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative = 0);

/// The vectors that find_low_modes() holds at once, with its result.
int low_mode_work_vectors(int count);

}  // namespace overlap
