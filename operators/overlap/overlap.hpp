#pragma once

#include <overlap/core/fields/spinors.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap {

/// The overlap operator at every mass, on a plan for sign(H). massive_overlap.hpp defines D(m). It
/// refers to the plan, which must outlive it; a temporary plan is moved into it instead.
///
/// Each product acts on every column and, unless it says otherwise, allocates no vector. It throws
/// InputError unless `out` and `in` are equally many spinors that share no memory, and whatever
/// SignFunction::apply() throws.
class OverlapOperator {
 public:
  /// Throws InputError unless the plan acts on these spinors.
  OverlapOperator(const SignFunction& sign, SpinorSpace spinors)
      : OverlapOperator(std::move(spinors), HeldSign(sign, sign_name)) {}
  template <class Sign, class = detail::IfMovableTemporary<Sign, SignFunction>>
  OverlapOperator(Sign&& sign, SpinorSpace spinors)
      : OverlapOperator(std::move(spinors), HeldSign::taking(std::forward<Sign>(sign), sign_name)) {
  }

  /// out = D(m) in.
  void apply(const Field& out, const Field& in, double mass = 0) const;
  /// out = D(m)^dagger in.
  void apply_adjoint(const Field& out, const Field& in, double mass = 0) const;
  /// out = D(m) D(m)^dagger in, with two sign functions. The first call allocates one vector.
  void apply_normal(const Field& out, const Field& in, double mass = 0) const;
  /// The same with one sign function, for vectors of `chirality` +1 or -1; any other number is an
  /// InputError. A `tolerance` looser than the plan's saves work.
  void apply_normal_chiral(const Field& out, const Field& in, int chirality, double mass = 0,
                           double tolerance = 0) const;

  /// SignFunction::apply(), with the calls counted. Returns its error bound.
  double apply_sign(const Field& out, const Field& in, double tolerance = 0) const;

  /// Adds to sign_calls() those that a solver has made without apply_sign(), and reports progress.
  void count_sign_calls(int calls) const;

  /// Throws InputError if the plan is gone.
  const SignFunction& sign() const { return sign_.get(); }
  const SpinorSpace& spinors() const { return spinors_; }
  /// The sign functions applied so far, and the largest error bound of those at full accuracy.
  long sign_calls() const { return sign_calls_; }
  double error_bound() const { return error_bound_; }

 private:
  using HeldSign = detail::Held<SignFunction>;
  static constexpr const char* sign_name = "the SignFunction of this OverlapOperator";

  OverlapOperator(SpinorSpace spinors, HeldSign sign);

  friend class detail::Held<OverlapOperator>;
  detail::Lifetime lifetime_;
  HeldSign sign_;
  SpinorSpace spinors_;
  mutable Field between_;
  mutable long sign_calls_ = 0;
  mutable double error_bound_ = 0;
};

/// `factor` on one chirality and 0 on the other.
inline SpinorSpace::Chiral on_chirality(int chirality, double factor = 1) {
  return {chirality > 0 ? factor : 0, chirality > 0 ? 0 : factor};
}

}  // namespace overlap
