#pragma once

#include <memory>

#include <overlap/operators/gauge/gauge_action.hpp>

namespace overlap {

/// The gradient flow of Wilson's action or another, by Lüscher's third-order scheme.
/// A copy shares the links.
class WilsonFlow {
 public:
  /// Starts from a copy of the links. Allocates entries_held(), three int a site and the links of
  /// neighbouring ranks. Collective; throws MemoryError, and as check_gauge_action() does.
  explicit WilsonFlow(const GaugeField& gauge, GaugeAction action = GaugeAction::wilson);

  /// One step. Collective. Throws InputError unless its size is from 0 to 1 and the links are
  /// finite.
  void advance(double step);
  /// The next step changes these links.
  const GaugeField& field() const { return field_; }

  /// The complex numbers for each site: its own links, one generator for each, and any rectangles.
  static int entries_held(const LinkShape& links, GaugeAction action = GaugeAction::wilson);
  /// A longer step makes the shortest waves grow, which the flow itself damps.
  static double longest_stable_step(int dimensions, GaugeAction action = GaugeAction::wilson) {
    return 2.5 / (4 * dimensions * (1 - 8 * rectangle_weight(action)));
  }

 private:
  struct WorkSpace;
  GaugeField field_;
  std::shared_ptr<WorkSpace> work_;
};

}  // namespace overlap
