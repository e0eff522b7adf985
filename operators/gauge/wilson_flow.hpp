#pragma once

#include <memory>

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// The gradient flow of Wilson's action, by Lüscher's third-order scheme.
/// A copy shares the links.
class WilsonFlow {
 public:
  /// Starts from a copy of the links. Allocates entries_held(), three int a site and the links of
  /// neighbouring ranks. Collective; throws MemoryError.
  explicit WilsonFlow(const GaugeField& gauge);

  /// One step. Collective. Throws InputError unless its size is from 0 to 1 and the links are
  /// finite.
  void advance(double step);
  /// The next step changes these links.
  const GaugeField& field() const { return field_; }

  /// The complex numbers for each site: its own links, and one generator for each.
  static int entries_held(const LinkShape& links);
  /// A longer step makes the shortest waves grow, which the flow itself damps.
  static double longest_stable_step(int dimensions) { return 2.5 / (4 * dimensions); }

 private:
  struct WorkSpace;
  GaugeField field_;
  std::shared_ptr<WorkSpace> work_;
};

}  // namespace overlap
