#pragma once

#include <overlap/solvers/approximation/rational.hpp>
#include <overlap/solvers/eigen/low_modes.hpp>

namespace overlap {

namespace detail {
/// A range starts this far below a computed eigenvalue, which is much more than its residual.
constexpr double below_a_mode = 0.999;
}  // namespace detail

/// What a sign function must know of H. Finding it is the set-up; plans on one H can share it.
struct KernelSpectrum {
  /// The range of |H|, before deflation.
  Interval found{};
  /// Holds the part of the spectrum that is left to the approximation.
  Interval remaining{};
  Modes deflated;
  /// What the residuals of the deflated modes may add to the error.
  double deflation_error = 0;
};

/// Finds the range, and `deflate` modes that are accurate enough for a sign function of this
/// tolerance. Works in analyse_kernel_vectors() vectors. Throws InputError if H has too few rows or
/// gives NaN, and AccuracyError if it is singular or the modes do not converge.
KernelSpectrum analyse_kernel(const HermitianOperator& h, int deflate, double tolerance);

/// The most vectors that analyse_kernel() holds at once.
int analyse_kernel_vectors(int deflate);

}  // namespace overlap
