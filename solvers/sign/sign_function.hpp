#pragma once

#include <string>
#include <vector>

#include <overlap/solvers/sign/detail/method_choice.hpp>
#include <overlap/solvers/sign/detail/work_space.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap {

/// What happened in a call; with several sources, the largest of each.
struct SignReport {
  int iterations = 0;         ///< of one pass
  int single_iterations = 0;  ///< those of them in single precision
  double error_bound = 0;     ///< on |y - sign(H) b| / |b|
};

/// A plan for sign(H): made once, applied often. It keeps a reference to H.
class SignFunction {
 public:
  explicit SignFunction(const HermitianOperator& h, const SignSettings& settings = {});
  /// Shares a set-up, which then decides how many modes are deflated.
  SignFunction(const HermitianOperator& h, const SignSettings& settings, KernelSpectrum spectrum);

  /// y = sign(H) b for each column. y may be b. Allocates no lattice vector.
  /// A `tolerance` looser than the plan's saves work. Throws InputError or AccuracyError.
  SignReport apply(const Field& y, const Field& b, double tolerance = 0) const;

  const KernelSpectrum& spectrum() const { return spectrum_; }
  /// As settled: `automatic` is replaced, and so is a mixed precision that H cannot serve.
  const SignSettings& settings() const { return choice_.recipe.settings; }
  /// Why `automatic` took this method; else empty.
  const std::string& reason() const { return choice_.reason; }
  int poles() const { return choice_.recipe.poles(); }
  /// False if settings.poles are too few for the tolerance. The error bound then exceeds it.
  bool has_enough_poles() const { return choice_.recipe.enough_poles; }
  /// What a user should be told of this plan, such as that its poles are too few.
  const std::vector<std::string>& warnings() const { return choice_.recipe.warnings; }
  /// The error of the approximation alone.
  double approximation_error() const { return choice_.recipe.rational.error; }

 private:
  SignReport apply_to_one(const Field& y, const Field& b, double tolerance) const;

  const HermitianOperator& h_;
  KernelSpectrum spectrum_;
  detail::MethodChoice choice_;
  Field matrix_;
  detail::WorkSpace work_;
};

}  // namespace overlap
