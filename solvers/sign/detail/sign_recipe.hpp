#pragma once

#include <string>
#include <vector>

#include <overlap/solvers/sign/detail/stopping_rule.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::detail {

/// A method's approximation, and how it shares the tolerance among its sources of error.
struct SignRecipe {
  /// Throws AccuracyError if the tolerance is out of reach. The method must not be `automatic`.
  SignRecipe(const SignSettings& wanted, const KernelSpectrum& spectrum);

  SignSettings settings;
  Interval range;
  /// That of the KernelSpectrum.
  bool is_claimed;
  Rational rational;
  /// Rounding and deflation, which no iteration reduces.
  double floor;
  /// That of the single-precision copy of H.
  double extra_rounding = 1;
  /// Whether the approximation leaves the iteration a share of the tolerance.
  bool enough_poles = true;
  std::vector<std::string> warnings;

  const MethodTraits& method() const { return traits_of(settings.method); }
  ShiftFactors shifts() const { return {rational, range, is_claimed}; }
  /// `spread` is that of StoppingRule::Limits.
  StoppingRule stopping_rule(double tolerance, double spread = 1) const;
  /// 0 for a method whose poles are not the user's to choose.
  int poles() const;
  /// Without the result.
  int work_vectors() const;
  /// What settings.memory limits, with so many sources at once.
  double bytes(const HermitianOperator& h, int block = 1) const;
};

}  // namespace overlap::detail
