#pragma once

#include <algorithm>

#include <overlap/operators/overlap/detail/solver/accurate_sign.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

// What the parts of the solver hold, in double-precision spinors. `real` is the size of a spinor of
// the inner iterations: 1 or a half.
namespace overlap::detail {

constexpr int shared_work_vectors = 2;
/// A solution and its residual.
constexpr int vectors_of_a_column = 2;

/// Five halves for each source, and the spinors that the sign function takes at once.
inline double vectors_of_normal_solve(int sources, int sign_block, double real) {
  return vectors_of_a_column * sources + real * (2.5 * sources + std::min(sources, sign_block));
}
inline double vectors_of_direct_solve(int directions, double real) {
  return vectors_of_a_column + real * (2 + 2 * directions);
}
constexpr double vectors_of_plain_solve = vectors_of_a_column + shifted_solver_vectors(1) + 1;
/// The halves of each chirality that the source has, and then the search or the finishing.
inline double vectors_of_shared_solve(int masses, int chiralities) {
  return 0.5 * masses * chiralities +
         std::max(0.5 * (1 + shifted_solver_vectors(masses)), vectors_of_plain_solve);
}

/// A search for so many modes, and the halves that are made of its result.
inline double vectors_of_mode_search(int modes) {
  return std::max<double>(overlap_spectrum_vectors(modes), 2.0 * modes + 2);
}

/// With room for every fallback, a tighter plan, and the scratch of block products.
inline double least_vectors_with(int modes) {
  const double solving = vectors_of_plain_solve + 0.5 * (modes + modes % 2);
  return shared_work_vectors + AccurateSign::least_vectors + 1 +
         (modes > 0 ? std::max(solving, vectors_of_mode_search(modes)) : solving);
}

}  // namespace overlap::detail
