#pragma once

#include <overlap/solvers/approximation/rational.hpp>

namespace overlap::detail {

/// Scalars that need no inner product: r_k is then the Chebyshev polynomial of H^2 that is 1 at
/// zero and least on the range, applied to r_0.
class ChebyshevScalars {
 public:
  explicit ChebyshevScalars(Interval range);
  double alpha(int k) const;
  double beta(int k) const;
  /// Bounds |r_k| / |r_0|.
  double residual(int k) const;

 private:
  double ratio(int k) const;
  double angle_, width_;
};

}  // namespace overlap::detail
