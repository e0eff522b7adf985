#pragma once

#include <map>
#include <vector>

#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap::detail {

/// sign(H) for preconditioners, on vectors of either precision and without an error bound. Where a
/// plan takes a polynomial, this takes one of lower degree; else it hands its work to the plan. It
/// refers to the plan, and uses its work space.
template <class Real>
class RoughSign {
 public:
  /// Allocates vectors() vectors.
  explicit RoughSign(const SignFunction& plan);
  static double vectors(const SignFunction& plan);

  /// x = sign(H) x for each column, off by about `tolerance` |x|.
  void apply(const BasicField<Real>& x, double tolerance);

 private:
  static bool takes_polynomial(const SignFunction& plan);
  void apply_polynomial(const BasicField<Real>& x, const std::vector<double>& coefficients) const;

  const SignFunction& plan_;
  const HermitianOperator& h_;
  BasicField<Real> modes_;
  /// For the plan, if x is in single precision.
  Field widened_;
  std::map<int, std::vector<double>> polynomials_;
};

}  // namespace overlap::detail
