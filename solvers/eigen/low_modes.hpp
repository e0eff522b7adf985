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
/// `absolute` or `relative` x the last eigenvalue, or when rounding keeps them from falling.
Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative = 0);

/// The vectors that find_low_modes() works in.
int low_mode_work_vectors(int count);

}  // namespace overlap
