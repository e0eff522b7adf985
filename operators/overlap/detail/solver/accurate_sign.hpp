#pragma once

#include <optional>

#include <overlap/operators/overlap/massive_overlap.hpp>

namespace overlap::detail {

/// sign(H) with a bound on its error: by the plan of D, or by a tighter one of its own once that is
/// needed. It refers to D.
class AccurateSign {
 public:
  /// The least that a tighter plan takes.
  static constexpr double least_vectors = 4;

  explicit AccurateSign(const OverlapOperator& d) : d_(d) {}

  /// D(m) on this sign function, which comes as near to a tolerance as its plans allow. It refers
  /// to this object. A sign function in place may take one more spinor.
  MassiveOverlap<double> at(double mass);

  /// Lets it reach this tolerance, or come as near as rounding allows. A dense method and a plan
  /// with too few poles stay as they are.
  void tighten(double tolerance);
  /// From now on, a new plan may take so many vectors.
  void allow(double vectors) { allowed_vectors_ = vectors; }

  /// The operator on the tightest plan so far.
  const OverlapOperator& finest() const { return tight_ ? *tight_ : d_; }
  /// Those of its own plan, or those that are kept free for one.
  double vectors() const;

 private:
  double apply(const Field& out, const Field& in, double tolerance);
  KernelSpectrum spectrum_for(const SignSettings& settings) const;

  const OverlapOperator& d_;
  std::optional<OverlapOperator> tight_;
  double allowed_vectors_ = least_vectors;
  /// Once this is set, no tighter plan can be made.
  double least_tolerance_ = 0;
  bool owns_modes_ = false;
};

}  // namespace overlap::detail
