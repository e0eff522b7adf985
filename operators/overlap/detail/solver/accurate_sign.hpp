#pragma once

#include <optional>

#include <overlap/operators/overlap/overlap.hpp>

namespace overlap::detail {

/// sign(H) with a bound on its error: by the plan of D, or by a tighter one of its own once that is
/// needed. It refers to D.
class AccurateSign {
 public:
  /// The least that a tighter plan takes.
  static constexpr double least_vectors = 4;

  explicit AccurateSign(const OverlapOperator& d) : d_(d) {}

  /// out = sign(H) in, to `tolerance` or as near as its plans come. Returns its error bound. The
  /// two must share no memory.
  double apply(const Field& out, const Field& in, double tolerance);

  /// Lets apply() reach this tolerance, or as near as rounding allows, in at most so many more
  /// vectors than it holds. A dense method and one with too few poles stay as they are.
  void tighten(double tolerance, double room);

  /// The operator on the tightest plan so far.
  const OverlapOperator& finest() const { return tight_ ? *tight_ : d_; }
  /// Those of its own plan.
  double vectors() const;

 private:
  KernelSpectrum spectrum_for(const SignSettings& settings, double room) const;

  const OverlapOperator& d_;
  std::optional<OverlapOperator> tight_;
  /// No tighter plan can be made, and none is asked for more than this.
  double least_tolerance_ = 0;
  bool owns_modes_ = false;
};

}  // namespace overlap::detail
