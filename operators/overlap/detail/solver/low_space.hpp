#pragma once

#include <array>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

namespace overlap::detail {

/// The span of low modes of D D^dagger and their partners, on which D is a small matrix. They are
/// kept at half size. They need not be exact, since they only make proposals.
class LowSpace {
 public:
  LowSpace() = default;
  /// Takes the modes over, for one sign function each.
  LowSpace(const OverlapOperator& d, OverlapSpectrum spectrum);

  int size() const { return sign_.rows(); }
  /// No singular value of the exact D(m) is below this. It holds without modes too.
  double least_singular_value(double mass) const;

  /// The parts of a spinor along the modes, those of positive chirality first. `half` is work
  /// space.
  Matrix parts_of(const Field& x, const Field& half) const;
  /// x += factor times the modes with these parts.
  void add(const Field& x, const Matrix& parts, double factor, const Field& half) const;
  /// The parts of D(m)^-1 x and of (D(m) D(m)^dagger)^-1 x, from those of x.
  Matrix solved(const Matrix& parts, double mass) const;
  Matrix solved_normal(const Matrix& parts, double mass) const;

 private:
  int chirality_of(int mode) const { return mode < halves_[0].columns() ? 1 : -1; }

  int entries_ = 0;
  std::array<Field, 2> halves_;
  /// sign(H) among the modes.
  Matrix sign_;
  double bottom_ = 0;
};

}  // namespace overlap::detail
