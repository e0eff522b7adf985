#pragma once

#include <functional>

#include <overlap/operators/overlap/detail/solver/solver_parts.hpp>

namespace overlap::detail {

/// S on its way to D(m)^-1 b, with a residual r that is updated by accurate products. Their error
/// bounds add up to a slack, so that |r| + slack bounds the residual of the exact D, whoever has
/// proposed the steps. If D has too few poles, it bounds that of D as it is.
class Iterate {
 public:
  /// Starts from zero. `fill` makes b.
  Iterate(SolverParts& parts, double mass, std::function<void(const Field&)> fill);

  /// S += t x for x in work[0], with the t that leaves the least residual.
  void step();
  /// S += D^dagger z for z of one chirality in work[0]. One sign function gives that and D D^dagger
  /// z.
  void step_normal(int chirality);
  /// Computes r anew from S, which leaves the slack of one product.
  void measure();
  /// The same on another operator; returns the bound, and leaves r as it is.
  double bound_on(const OverlapOperator& judge) const;

  /// Asks for this bound from now on.
  void aim_at(double bound);
  /// Measures r, and tightens the sign function, if the slack has taken too much of the aim. If
  /// that does not help, it raises the aim, though not above `needed` while that is in reach. The
  /// solves hold so many vectors.
  void make_room(double needed, double held);

  const Field& solution() const { return s_; }
  const Field& residual() const { return r_; }
  double norm_of_source() const { return norm_b_; }
  double norm_of_residual() const { return norm_r_; }
  double bound() const { return norm_r_ + slack_; }
  double aim() const { return aim_; }
  /// What |r| should fall to, with room for the slack of one more step.
  double target() const { return 0.8 * (aim_ - slack_ - share_of_a_step * spare()); }
  /// Whether rounding has raised the aim.
  bool is_at_floor() const { return floor_ > 0; }

 private:
  static constexpr double share_of_a_step = 0.1;

  double spare() const { return aim_ - floor_; }
  /// work[1] = sign(H) x, accurate enough for this share of the aim. Returns the slack.
  double sign_of(const Field& x, double share);
  /// Makes D x of sign(H) x in work[1].
  void complete_product(const Field& x) const;
  void note_step(double slack);

  SolverParts* parts_;
  double mass_;
  std::function<void(const Field&)> fill_;
  Field s_, r_;
  double norm_b_, norm_r_, slack_ = 0, aim_ = 0;
  /// The slack that no sign function could reduce.
  double floor_ = 0;
};

}  // namespace overlap::detail
