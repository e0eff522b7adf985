#pragma once

#include <memory>
#include <optional>

#include <overlap/operators/overlap/detail/solver/accurate_sign.hpp>
#include <overlap/operators/overlap/detail/solver/rough_solver.hpp>

namespace overlap::detail {

/// Below this singular value, squaring D would lose too many digits. Its low modes are then always
/// deflated, in steps of their own.
constexpr double tiny_singular_value = 1e-3;

/// What all solves of a job share, and the memory that this leaves them. It refers to D.
class SolverParts {
 public:
  /// It may hold so many double-precision spinors, together with the solves.
  SolverParts(const OverlapOperator& overlap, double vectors);

  /// The spinors that are not taken by it, nor kept for a tighter plan.
  double room() const;
  /// The same for a search that does without the rough solver.
  double room_for_search() const;
  /// Lets `sign` reach this tolerance, while the solves hold so many vectors.
  void tighten(double tolerance, double held);

  /// What a spinor of the rough solver counts for.
  double rough_vector() const;
  bool is_single() const { return is_single_; }
  /// Made on demand.
  RoughSolver& rough();
  void free_rough() { rough_.reset(); }
  void give_up_single_precision();

  /// Whether D has no singular value at this mass that the deflated steps must treat apart.
  bool is_tame(double mass) const {
    return low.size() == 0 || low.least_singular_value(mass) >= tiny_singular_value;
  }

  const OverlapOperator& d;
  const HermitianOperator& h;
  /// H again if it is Wilson's and applied by sweeps, else null.
  const WilsonOperator* const wilson_h;
  const Field work;
  AccurateSign sign;
  LowSpace low;
  std::optional<WilsonInverse> wilson;
  /// These fall below 1, and make the products more accurate, if inner solves miss their goals.
  double trust_in_gcr = 1, trust_in_cg = 1;

 private:
  double rough_vectors() const;

  double vectors_;
  bool is_single_;
  std::unique_ptr<RoughSolver> rough_;
};

}  // namespace overlap::detail
