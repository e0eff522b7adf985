#pragma once

#include <array>
#include <memory>

#include <overlap/core/algebra/matrix.hpp>
#include <overlap/operators/overlap/detail/chiral_span.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

namespace overlap {

/// Below this singular value of D, the normal equations would lose too many digits.
constexpr double tiny_singular_value = 1e-3;

/// The span of low modes of D D^dagger and of their partners in the other chirality. D is a small
/// matrix on it. The modes are kept at half size, and need not be exact. A copy shares them.
class LowSpace {
 public:
  LowSpace() = default;
  /// Takes one sign function for each mode, and two spinors of work space.
  LowSpace(const OverlapOperator& d, OverlapSpectrum spectrum);

  int size() const { return halves_[0].columns() + halves_[1].columns(); }
  /// Whether it was made of so many modes or more, with residuals within this tolerance.
  bool serves(int modes, double tolerance) const {
    return modes <= modes_ && worst_residual_ <= tolerance;
  }
  /// That of whole spinors.
  VectorSpace space() const { return space_; }
  /// The spinors that it holds.
  double vectors() const { return 0.5 * (size() + work_.columns()); }
  /// No singular value of the exact D(m) is below this. It holds without modes too.
  double least_singular_value(double mass) const;
  /// Whether it has modes, and D(m) may have a singular value below tiny_singular_value.
  bool is_nearly_singular(double mass) const {
    return size() > 0 && least_singular_value(mass) < tiny_singular_value;
  }

  /// The modes of chirality +1 or -1, and D(0) among all, with those of +1 first.
  const Field& halves(int chirality) const { return halves_[chirality > 0 ? 0 : 1]; }
  Matrix massless() const { return massless_ ? *massless_ : Matrix(); }

  /// The components of one spinor along the modes, those of positive chirality first.
  Matrix components(const Field& x) const { return span_for(x).components(x); }
  /// Takes the modes out of x.
  void project_out(const Field& x) const { span_for(x).add(x, components(x), -1); }
  /// With `chirality` 0, x += D(m)^-1 r, for an r with these components. With +1 or -1 it adds
  /// (D D^dagger)^-1 r for the part of r that has this chirality. It sets those that it has used to
  /// 0.
  void add_solution(const Field& x, Matrix& components, double mass, int chirality) const;

 private:
  int chirality_of(int mode) const { return mode < halves_[0].columns() ? 1 : -1; }
  /// Throws InputError if there are modes, and x is no spinor like them.
  detail::ChiralSpan<double> span_for(const Field& x) const;

  VectorSpace space_;
  int entries_ = 0;
  std::array<Field, 2> halves_;
  Field work_;
  /// D(0) among the modes.
  std::shared_ptr<const Matrix> massless_;
  int modes_ = 0;
  double least_eigenvalue_ = 0, worst_residual_ = 0;
};

}  // namespace overlap
