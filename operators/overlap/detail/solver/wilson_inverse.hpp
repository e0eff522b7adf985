#pragma once

#include <optional>

#include <overlap/operators/kernel/wilson.hpp>

namespace overlap::detail {

/// A guess at 1 / D(m) from a polynomial in the hopping term M = 1 - D_W. Near its origin D is the
/// critical Wilson operator, edge - M, over 2 (edge - 1), and far from there it is about 1. The
/// polynomial is a damped Chebyshev series on an ellipse that holds all eigenvalues of M. So it
/// takes no inner product, and cannot be taken past the critical kappa. It refers to H.
class WilsonInverse {
 public:
  /// Measures the ellipse, in two vectors and some 300 sweeps. Nothing if kappa is not above its
  /// critical value, as D then has no light mode.
  template <class Real>
  static std::optional<WilsonInverse> fitted_to(const WilsonOperator& h);

  double critical_kappa() const { return h_->parameters().kappa / edge_; }
  /// The best, beside products that take so many sweeps. The mass must be below 1.
  int degree_for(double mass, double sweeps_of_a_product) const;
  /// For one column. `work` has two.
  template <class Real>
  void apply(const BasicField<Real>& out, const BasicField<Real>& in, double mass, int degree,
             const BasicField<Real>& work) const;

 private:
  WilsonInverse(const WilsonOperator& h, double focus, double edge)
      : h_(&h), focus_(focus), edge_(edge) {}
  /// Where the Wilson operator has this mass.
  double pole_for(double mass) const { return edge_ + 2 * (edge_ - 1) * mass / (1 - mass); }

  const WilsonOperator* h_;
  /// The ellipse is centred on 0, and has both on the real axis.
  double focus_, edge_;
};

}  // namespace overlap::detail
