#pragma once

#include <memory>

#include <overlap/operators/kernel/wilson.hpp>

namespace overlap {

/// `steps` times (1 + alpha K) / (1 + 2 (d - 1) alpha), where K sums the spatial hops with the
/// links and boundaries of H. It is Hermitian, and leaves the spin alone. All calls are collective.
/// A copy shares its tables.
class GaussianSmearing {
 public:
  /// Holds 12 bytes a site and the links of neighbouring ranks. Throws InputError if steps or alpha
  /// are negative.
  GaussianSmearing(const WilsonOperator& h, int steps, double alpha);

  /// Smears each column in place, with one more as work space. Throws InputError unless they are
  /// spinors of H, or halves of them.
  void apply(const Field& x) const;
  /// Sets b to the smeared point source. Its work space is the faces between ranks. Throws as
  /// SpinorSpace::fill_point() does.
  void fill_source(const Field& b, const Coordinates& site, int spin, int colour) const;

  /// It lengthens no vector by more than this factor, which is 1 for unitary links.
  double norm_bound() const;

 private:
  class Steps;
  std::shared_ptr<Steps> steps_;
};

}  // namespace overlap
