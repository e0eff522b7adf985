#pragma once

#include <string>
#include <vector>

#include <overlap/solvers/sign/detail/goal.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::detail {

/// A method's approximation, and how it shares the tolerance among its sources of error.
struct SignRecipe {
  /// Throws AccuracyError if the tolerance is out of reach. The method must not be `automatic`.
  SignRecipe(const SignSettings& wanted, const KernelSpectrum& spectrum);

  SignSettings settings;
  Interval range;
  Rational rational;
  /// Rounding and deflation, which no iteration reduces.
  double floor;
  std::vector<std::string> warnings;

  Goal goal(double tolerance) const;
  bool is_dense() const;
  /// 0 for a method that has none.
  int poles() const;
  /// Without the result.
  int work_vectors() const;
  double bytes(VectorSpace space) const;
};

}  // namespace overlap::detail
