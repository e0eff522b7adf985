#pragma once

#include <overlap/core/fields/detail/padded_links.hpp>
#include <overlap/operators/gauge/gauge_fixing.hpp>

namespace overlap::detail {

/// A matrix g(x) at each site, which starts at 1. The links stay as they are, so only g travels
/// between ranks. All calls are collective, and throw InputError if a sum is not finite.
class GaugeTransformation {
 public:
  enum class Work : std::uint8_t { start, relax, functional, divergence };

  GaugeTransformation(const GaugeField& gauge, GaugeCondition type);
  GaugeTransformation(const GaugeTransformation&) = delete;
  GaugeTransformation& operator=(const GaugeTransformation&) = delete;

  /// The first so many enter the functional.
  int directions() const { return directions_; }
  /// Turns each g about `omega` times as far as its own maximum lies, for omega from 1 to 2.
  /// Returns the divergence that it has met on its way.
  double relax(double omega);

  double functional() const { return mean_of(Work::functional) / (2 * directions_); }
  double divergence() const { return mean_of(Work::divergence); }
  GaugeField transformed_links() const;

 private:
  double visit(const memory::Buffer<long>& sites, Work work, double omega = 1) const;
  double as_mean(double own_sum) const;
  double mean_of(Work work) const { return as_mean(visit(block_.positions(), work)); }

  GaugeField gauge_;
  int directions_;
  PaddedBlock block_;
  PaddedLinks links_, g_;
  std::vector<memory::Buffer<long>> sets_;
};

}  // namespace overlap::detail
