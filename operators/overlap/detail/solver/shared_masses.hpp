#pragma once

#include <vector>

#include <overlap/operators/overlap/detail/solver/iterate.hpp>

namespace overlap::detail {

/// D(m) D(m)^dagger is a multiple of the lightest mass's operator plus a shift, so one Krylov space
/// serves all masses below 1. It holds a half for each mass and each chirality of the source.
class SharedMasses {
 public:
  /// Solves for the source that `fill` makes, until each residual is `goal` of it. The masses
  /// ascend, and `care` is that of Course.
  SharedMasses(SolverParts& parts, const std::function<void(const Field&)>& fill,
               std::vector<double> masses, double goal, double care);

  /// Takes the steps that it has found for the mass with this number.
  void advance(Iterate& iterate, int number) const;
  int iterations() const { return iterations_; }

 private:
  struct Side {
    int chirality;
    Field z;
    Matrix low_parts;
  };

  double multiple(double mass) const { return (1 - mass * mass) / (1 - masses_[0] * masses_[0]); }

  SolverParts& parts_;
  std::vector<double> masses_;
  std::vector<Side> sides_;
  int iterations_ = 0;
};

}  // namespace overlap::detail
