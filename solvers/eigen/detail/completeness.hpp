#pragma once

#include <functional>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/detail/stall_detector.hpp>
#include <overlap/solvers/eigen/spectral_sample.hpp>

// The check that a search has missed no mode. If A - tau is positive beside k vectors, then A has
// at most k eigenvalues below tau, however those vectors were found.
//
// Conjugate gradient tells whether an operator S is positive. It solves S x = b for a random b.
// While every p^dagger S p is positive, its polynomials have only positive roots, and so cannot
// shrink the part of b along a mode of S at or below zero. So if the residual falls far below the
// part that any direction has in a random vector, there is no such mode. A positive preconditioner
// changes the speed alone. The check works in three vectors.
namespace overlap::detail {

/// Where a cluster ends: the least number from `count` on that `least_gap` parts from the next of
/// these ascending values. It is their number if there is no such gap, or `count` if that is more.
inline int end_of_cluster(const std::vector<double>& values, int count,
                          const std::function<double(double value)>& least_gap) {
  while (count > 0 && count < static_cast<int>(values.size()) &&
         values[count] - values[count - 1] < least_gap(values[count - 1]))
    ++count;
  return count;
}

struct PositivityTest {
  /// out = S in. The second is out = K in, for a K near 1 / S; it may be empty.
  std::function<void(const Field&out, const Field&in)> apply, precondition;
  double dimension;

  /// `r` comes as a random vector. A yes is wrong with the chance_of_a_miss. On a no, `p` is a
  /// direction in which S is not positive, or the last one of an iteration that has stalled.
  bool is_positive(const Field& r, const Field& p, const Field& work) const {
    const double negligible = norm(r) * std::sqrt(chance_of_a_miss / dimension);
    // A mode just above tau makes a long plateau.
    StallDetector stall(2000);
    for (double rho = 0; !(norm(r) <= negligible);) {
      if (precondition) precondition(work, r);
      const Field& z = precondition ? work : r;
      const double next_rho = real_dot(r, z);
      axpby(p, 1, z, rho > 0 ? next_rho / rho : 0);
      rho = next_rho;
      apply(work, p);
      const double curvature = real_dot(p, work);
      if (!(curvature > 0 && rho > 0) || stall.is_stalled(norm(r))) return false;
      axpby(r, -rho / curvature, work, 1);
    }
    return true;
  }
};

}  // namespace overlap::detail
