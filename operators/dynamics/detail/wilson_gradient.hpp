#pragma once

#include <optional>

#include <overlap/operators/gauge/detail/link_algebra.hpp>
#include <overlap/operators/gauge/flux.hpp>
#include <overlap/operators/kernel/wilson.hpp>

namespace overlap::detail {

/// The gradient of a sum of terms (x, H x) with respect to the links of H. It holds those with all
/// their rows, and a matrix for each plane if H has a clover term. It refers to its arguments, and
/// all calls are collective.
class WilsonGradient {
 public:
  WilsonGradient(const PaddedBlock& block, const WilsonOperator& h);

  void add(double weight, const Field& x);
  /// With respect to the links as they were before this flux. Nothing may be added afterwards.
  PaddedLinks finish(const Flux& flux);

 private:
  void add_clover_term();

  const WilsonOperator& h_;
  GaugeField sums_;
  PaddedLinks of_links_, spinor_;
  /// With respect to F_munu, for the planes in the order xy, xz, yz, xt, yt, zt.
  std::optional<PaddedLinks> of_planes_;
};

}  // namespace overlap::detail
