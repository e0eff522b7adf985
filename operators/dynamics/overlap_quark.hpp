#pragma once

#include <overlap/operators/dynamics/action.hpp>

namespace overlap {

/// det D(m) / det D(m') for one flavour (A. Bode et al., hep-lat/9912043; M. Hasenbusch,
/// hep-lat/0107019). With m' = 1 it is det D(m) itself.
///
/// On the chirality c, let A(m) = m^2 + (1 - m^2) D(0) D(0)^dagger. Then det D(m) is
/// m^(-c index) det A(m), and the action is (phi, M phi) with M = A(m') / A(m).
///
/// At a crossing M changes in one direction. There phi is stretched by (M'^-1 M)^(1/2),
/// which leaves that action as it is and which the way back undoes. The jump is then the Jacobian
/// of this map, and so that of the exact determinant. With phi held fixed it would be far larger.
class OverlapQuark : public Action {
 public:
  /// Throws InputError unless 0 < m < m' <= 1 and the chirality is 1 or -1.
  OverlapQuark(double mass, double heavier, int chirality, ActionTolerances tolerances);

  double refresh(SeaField& field, std::uint64_t seed) override;
  double value(SeaField& field) override;
  void add_force(SeaField& field, Gradient& gradient) override;
  Jump jump_at(const Crossing& crossing) override;

 private:
  /// A(mass)^-1 b for whole spinors of its chirality.
  Field solve_normal(Quarks& quarks, double mass, const Field& b, double tolerance,
                     const KernelSpectrum* spectrum = nullptr) const;
  /// M is a sum of 1 and of 1 / A(m).
  double of_one() const { return (1 - heavier_ * heavier_) / (1 - mass_ * mass_); }
  double of_inverse() const { return (heavier_ * heavier_ - mass_ * mass_) / (1 - mass_ * mass_); }

  double mass_, heavier_;
  int chirality_;
  ActionTolerances tolerances_;
  /// A half.
  Field phi_;
  double jumps_ = 0;
};

}  // namespace overlap
