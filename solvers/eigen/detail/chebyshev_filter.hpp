#pragma once

#include <algorithm>

#include <overlap/solvers/eigen/spectral_survey.hpp>

namespace overlap::detail {

/// Minus a Chebyshev polynomial in H^2. It stays within [-1, 1] from a cut to the top of the
/// spectrum, and falls steeply below the cut, so its lowest eigenvalues are the low modes of H.
class ChebyshevFilter {
 public:
  /// Extends the survey until it shows where to cut for so many modes. The cut also lies
  /// clearly above `wanted_size`.
  ChebyshevFilter(SpectralSurvey& survey, double modes, double wanted_size);

  /// out = filter in. Takes 2 degree() sweeps, and one vector of work space.
  template <class Real>
  void apply(const HermitianOperator& h, const BasicField<Real>& out, const BasicField<Real>& in,
             const BasicField<Real>& work) const;

  /// Its eigenvalue for a mode of this size, and the reverse for values up to ceiling().
  double value_at(double size) const;
  double size_at(double value) const;
  /// How fast it rises at this size, or at the cut if that is lower.
  double slope_at(double size) const;
  /// Values above this are too near those of the rest of the spectrum.
  double ceiling() const;
  /// About the largest magnitude that it has on the spectrum.
  double norm() const { return std::max(1.0, -value_at(lowest_)); }
  /// About the least |H|.
  double lowest() const { return lowest_; }
  int degree() const { return degree_; }
  /// From the cut to a bound on |H|.
  Interval damped() const { return damped_; }

 private:
  double mapped(double size) const;

  Interval damped_{};
  double lowest_ = 0;
  int degree_ = 1;
};

}  // namespace overlap::detail
