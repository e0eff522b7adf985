#pragma once

#include <overlap/operators/dynamics/action.hpp>
#include <overlap/operators/gauge/gauge_action.hpp>

namespace overlap {

/// Any action of gauge_action.hpp.
class GaugeTerm : public Action {
 public:
  GaugeTerm(double beta, GaugeAction action) : beta_(beta), action_(action) {}

  double value(SeaField& field) override { return gauge_action(field.links(), beta_, action_); }
  void add_force(SeaField& field, Gradient& gradient) override;

 private:
  double beta_;
  GaugeAction action_;
};

/// det[H^2 / (H^2 + mu^2)], which keeps H from having a zero eigenvalue (H. Fukaya et al.,
/// hep-lat/0607020). Its action is |phi|^2 + mu^2 |H^-1 phi|^2.
class TopologyTerm : public Action {
 public:
  TopologyTerm(double mu, ActionTolerances tolerances) : mu_(mu), tolerances_(tolerances) {}

  double refresh(SeaField& field, std::uint64_t seed) override;
  double value(SeaField& field) override;
  void add_force(SeaField& field, Gradient& gradient) override;

 private:
  double mu_;
  ActionTolerances tolerances_;
  Field phi_;
};

/// Complex noise with the weight exp(-|x|^2).
Field gaussian_noise(const SpinorSpace& spinors, std::uint64_t seed);

}  // namespace overlap
