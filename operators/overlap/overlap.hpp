#pragma once

#include <overlap/core/fields/spinors.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap {

/// D(m) = [(1 + m) + (1 - m) gamma5 sign(H)] / 2, over any sign method. It keeps a reference to the
/// plan. Each call acts on every column, and `out` must not be `in`.
class OverlapOperator {
 public:
  OverlapOperator(const SignFunction& sign, SpinorSpace spinors)
      : sign_(sign), spinors_(std::move(spinors)) {}

  void apply(const Field& out, const Field& in, double mass = 0) const;
  void apply_adjoint(const Field& out, const Field& in, double mass = 0) const;
  /// D(m) D(m)^dagger, with two sign functions. The first call allocates one vector.
  void apply_normal(const Field& out, const Field& in, double mass = 0) const;
  /// The same with one sign function, for vectors of `chirality` +1 or -1.
  /// A `tolerance` looser than the plan's saves work.
  void apply_normal_chiral(const Field& out, const Field& in, int chirality, double mass = 0,
                           double tolerance = 0) const;

  const SignFunction& sign() const { return sign_; }
  const SpinorSpace& spinors() const { return spinors_; }
  /// The sign functions applied so far, and the largest error bound of those at full accuracy.
  long sign_calls() const { return sign_calls_; }
  double error_bound() const { return error_bound_; }

 private:
  void apply_sign(const Field& out, const Field& in, double tolerance = 0) const;

  const SignFunction& sign_;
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
