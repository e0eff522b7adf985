#pragma once

#include <optional>
#include <string>
#include <vector>

#include <overlap/compat/surveying_pass.hpp>  // programs for version 1.1.0 rely on this
#include <overlap/solvers/sign/detail/method_choice.hpp>
#include <overlap/solvers/sign/detail/work_space.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap {

namespace detail {
template <class Real>
class SloppySign;
}

/// What happened in a call; with several sources, the largest of each.
struct SignReport {
  int iterations = 0;         ///< of one pass
  int single_iterations = 0;  ///< those of them in single precision
  double error_bound = 0;     ///< on |y - sign(H) b| / |b|
};

/// The report of two calls together. Allocates and throws nothing.
SignReport worst_of(const SignReport& a, const SignReport& b);

/// A plan for sign(H): made once, applied often. It refers to H, which must outlive it and must not
/// change. A temporary H is moved into the plan instead, if its class allows.
class SignFunction {
 public:
  /// Runs analyse_kernel(), and allocates the work space that sign_vectors() counts. Throws
  /// InputError for settings that cannot work or do not fit in memory, and AccuracyError if H is
  /// singular or the tolerance is out of reach.
  explicit SignFunction(const HermitianOperator& h, const SignSettings& settings = {})
      : SignFunction(settings, HeldOperator(h, h_name), std::nullopt) {}
  /// Shares a set-up, which then decides how many modes are deflated. Also throws InputError if
  /// that cannot be of this H.
  SignFunction(const HermitianOperator& h, const SignSettings& settings, KernelSpectrum spectrum)
      : SignFunction(settings, HeldOperator(h, h_name), std::move(spectrum)) {}

  template <class H, class = detail::IfMovableTemporary<H, HermitianOperator>>
  explicit SignFunction(H&& h, const SignSettings& settings = {})  // NOLINT(bugprone-forwarding-*)
      : SignFunction(settings, HeldOperator::taking(std::forward<H>(h), h_name), std::nullopt) {}
  template <class H, class = detail::IfMovableTemporary<H, HermitianOperator>>
  SignFunction(H&& h, const SignSettings& settings, KernelSpectrum spectrum)
      : SignFunction(settings, HeldOperator::taking(std::forward<H>(h), h_name),
                     std::move(spectrum)) {}

  /// y = sign(H) b for each column. y may be b. A `tolerance` looser than the plan's saves work.
  /// Allocates no lattice vector. Throws InputError if y and b are not equally many vectors of H,
  /// if b is not finite or if H is gone, and AccuracyError if the tolerance is not reached.
  SignReport apply(const Field& y, const Field& b, double tolerance = 0) const;

  /// The same for the source of a SurveyingPass that gave this plan its spectrum, which then serves
  /// as pass 1. Also throws InputError if b is not one vector.
  SignReport finish(const Field& y, const Field& b, const SurveyingPass& pass) const;

  /// H. Throws InputError if it is gone.
  const HermitianOperator& kernel() const { return h_.get(); }

  // The rest allocates and throws nothing.

  /// That of H.
  VectorSpace space() const { return space_; }
  const KernelSpectrum& spectrum() const { return spectrum_; }
  /// As settled: `automatic` is replaced, a mixed precision that H cannot serve, and a block that
  /// is 0 or does not fit.
  const SignSettings& settings() const { return choice_.recipe.settings; }
  /// Why `automatic` took this method; else empty.
  const std::string& reason() const { return choice_.reason; }
  int poles() const { return choice_.recipe.poles(); }
  /// False if settings.poles are too few for the tolerance. The error bound may then exceed it.
  bool has_enough_poles() const { return choice_.recipe.enough_poles; }
  /// What a user should be told of this plan, such as that its poles are too few.
  const std::vector<std::string>& warnings() const { return choice_.recipe.warnings; }
  /// The error of the approximation alone.
  double approximation_error() const { return choice_.recipe.rational.error; }

 private:
  using HeldOperator = detail::Held<HermitianOperator>;
  using Iteration = std::function<detail::IterativeSign>;
  class Sources;
  static constexpr const char* h_name = "the operator of this SignFunction";

  SignFunction(const SignSettings& settings, HeldOperator h, std::optional<KernelSpectrum> shared);
  SignReport apply_to_block(const Field& y, const Field& b, double tolerance,
                            const Iteration& iteration) const;
  SignReport iterate(const Field& y, const Sources& sources, const detail::WorkSpace& work,
                     double tolerance, const Iteration& iteration) const;

  friend class detail::Held<SignFunction>;
  template <class Real>
  friend class detail::SloppySign;
  detail::Lifetime lifetime_;
  HeldOperator h_;
  VectorSpace space_;
  KernelSpectrum spectrum_;
  detail::MethodChoice choice_;
  Field matrix_;
  detail::WorkSpace work_;
};

}  // namespace overlap
