#pragma once

#include <functional>

#include <overlap/operators/overlap/detail/solver/accurate_sign.hpp>
#include <overlap/operators/overlap/inner/inner_solver.hpp>

namespace overlap::detail {

/// S on its way to D(m)^-1 b, with an iterated residual r. Each correction updates r by an accurate
/// product, and the error bounds of those add up. So for the exact D, whoever has proposed the
/// corrections,
///
///     |b - D S| <= |r| + (the accumulated error of sign(H)).
///
/// If the plan has too few poles, that holds for D as it is. It holds two spinors, and takes up to
/// two more while it works. It refers to the sign function.
class Iterate {
 public:
  /// What the bound should fall to.
  struct Wanted {
    /// Relative to |b|. The first must be reached; the second is what an earlier source has needed.
    double tolerance, expected = HUGE_VAL;
    /// A smaller bound that a solution turns out to need, as far as rounding allows. Not relative.
    std::function<double(const Field& solution, double norm_of_source)> for_solution =
        [](const Field&, double) { return HUGE_VAL; };
  };

  /// Starts from zero. `fill` makes b.
  Iterate(AccurateSign& sign, double mass, std::function<void(const Field&)> fill, Wanted wanted);

  /// Whether the bound is as small as is wanted, or as rounding allows. If the accumulated error
  /// has grown too large, it first computes r anew, on a tighter sign function if need be.
  bool is_done();
  /// For an inner solver that gains at most this factor.
  Defect defect(double most_gain);

  double bound() const { return norm_r_ + sign_error_; }
  /// The bound from one product with another operator.
  double bound_on(const OverlapOperator& other) const;

  const HermitianOperator& kernel() const { return d_.kernel(); }
  const Field& solution() const { return s_; }
  double norm_of_source() const { return norm_b_; }
  double norm_of_residual() const { return norm_r_; }
  double wanted_bound() const { return wanted_bound_; }
  bool is_limited_by_rounding() const { return least_error_ > 0 || is_too_long_; }

 private:
  void correct(const Field& x, int chirality);
  /// product = D x, with an error of this share of the wanted bound. Returns that error.
  double multiply(const Field& product, const Field& x, double share) const;
  void recompute_residual();
  /// Tightens the sign function if it is too inaccurate for a solution of this length.
  void tighten_for(double length);
  void limit_sign_error();
  double finest_tolerance() const { return sign_->finest().sign().settings().tolerance; }
  /// The part of the wanted bound that rounding leaves.
  double reducible() const { return wanted_bound_ - least_error_; }

  AccurateSign* sign_;
  MassiveOverlap<double> d_;
  std::function<void(const Field&)> fill_;
  Wanted wanted_;
  Field s_, r_;
  double norm_b_, norm_r_, wanted_bound_;
  /// What has accumulated, and what is left of it on the tightest sign function.
  double sign_error_ = 0, least_error_ = 0;
  /// Whether it has met a vector too long for any sign function to keep the tolerance.
  bool is_too_long_ = false;
};

}  // namespace overlap::detail
