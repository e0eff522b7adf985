#pragma once

#include <array>
#include <vector>

#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>

namespace overlap::detail {

/// Low-mode averaging (T. DeGrand and S. Schaefer, hep-lat/0401011; L. Giusti et al.,
/// hep-lat/0402002). On the span V of the modes G is V K V^dagger, with a small matrix K. So the
/// term of a meson in which both quarks are low is
///
///     tr[M(t0 + t) K_1 N(t0) K_2^dagger],
///
/// where M is the sink and N the source between the modes. A correlator gains the mean of that over
/// all positions of the source, less its mean over those that are solved. Whatever the modes, this
/// vanishes on average over the positions.
///
/// It takes two spinors, and a copy of the modes for Gaussian smearing. On the host it holds 4 n^2
/// numbers for each slice, or twice that. It refers to its arguments.
class LowModeAverage {
 public:
  /// `smearing` may be null if neither the source nor a sink is Gaussian.
  LowModeAverage(const SpinorSpace& spinors, const LowSpace& space,
                 const PropagatorSettings& settings, const QuarkSource& source,
                 const std::vector<Coordinates>& sites, const GaussianSmearing* smearing);

  /// Adds that gain to each. Collective.
  void add_to(std::vector<TwoPoint*> correlators);

 private:
  /// A matrix for each slice of the lattice.
  using Slices = std::vector<Matrix>;

  const std::vector<Field>& modes(bool smeared);
  Slices walls_of_modes(const Coordinates& momentum, const Field& weights = {});
  Slices between_modes(const Gamma& gamma, bool smeared);
  Slices sinks_of(const TwoPoint& correlator);
  Slices sources_of(const TwoPoint& correlator);
  void add_to_one(TwoPoint& correlator);

  const SpinorSpace& spinors_;
  const LowSpace& space_;
  const PropagatorSettings& settings_;
  const std::vector<Coordinates>& sites_;
  const GaussianSmearing* smearing_;
  int extent_;
  /// K for each mass, and V^dagger b for each position that is solved.
  std::vector<Matrix> propagators_, overlaps_;
  /// V^dagger b on each slice, for a source that fills one.
  Slices overlaps_by_slice_;
  /// Of each chirality, plain and smeared.
  std::array<std::vector<Field>, 2> modes_;
  /// What has been found for one momentum: the products of plain and of smeared modes, and their
  /// sums over slices with it and without.
  Coordinates momentum_{};
  std::array<Slices, 2> products_;
  Slices moving_walls_, resting_walls_;
};

}  // namespace overlap::detail
