#pragma once

#include <overlap/operators/gauge/detail/link_algebra.hpp>
#include <overlap/operators/gauge/smearing.hpp>

// The chain rule through stout and HEX smearing (C. Morningstar and M. Peardon, hep-lat/0311018).
namespace overlap::detail {

/// Throws ArgumentError for a smearing that has steps and is neither of those.
void require_differentiable(const SmearingSettings& smearing);

/// From a gradient with respect to the smeared links, that with respect to `links`. Collective. It
/// holds the links before each step, and 5 more matrices a site for stout or 37 for HEX.
PaddedLinks gradient_before_smearing(PaddedLinks gradient, const GaugeField& links,
                                     const SmearingSettings& smearing);

}  // namespace overlap::detail
