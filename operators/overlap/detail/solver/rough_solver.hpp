#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <overlap/operators/overlap/detail/solver/low_space.hpp>
#include <overlap/operators/overlap/detail/solver/wilson_inverse.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>

namespace overlap::detail {

/// How a correction is to treat D(m).
struct RoughProblem {
  double mass;
  const LowSpace& low;
  /// If not, the low modes are only left out.
  bool solves_low_modes;
  /// Its residual is 1: that of each source counts in units of its own goal.
  InnerGoal goal;
};

/// The inner iterations, which propose corrections with a rough sign function and in one precision.
/// Each returns its steps. It refers to D, and uses the two spinors `work`.
class RoughSolver {
 public:
  /// `single` needs a twin of H whose vectors are spinors, as Wilson's are.
  static std::unique_ptr<RoughSolver> make(const OverlapOperator& d, bool single,
                                           const Field& work);
  virtual ~RoughSolver() = default;

  /// Block conjugate gradient on D D^dagger z = r in one chirality. It puts each z in work[0] in
  /// turn, and calls `use` with its number.
  virtual int solve_normal(const RoughProblem& problem, int chirality, const std::vector<Field>& r,
                           const std::vector<double>& goals,
                           const std::function<void(int)>& use) = 0;
  /// GCR on D x = r, with x in work[0].
  virtual int solve_directly(const RoughProblem& problem, const WilsonInverse& wilson, int degree,
                             int directions, const Field& r, double goal) = 0;
  /// x = sign(H) x for one spinor, off by about `tolerance` |x|.
  virtual void apply_sign(const Field& x, double tolerance) = 0;
  virtual std::optional<WilsonInverse> fit_wilson(const WilsonOperator& h) const = 0;
};

}  // namespace overlap::detail
