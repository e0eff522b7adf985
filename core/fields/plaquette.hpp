#pragma once

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// The mean of Re tr / N over all plaquettes.
double plaquette(const GaugeField& gauge);
/// The same over all links.
double link_trace(const GaugeField& gauge);

/// The spatial plaquettes of one time slice, as their share of plaquette().
double spatial_plaquette_share(const GaugeField& gauge, int time);

}  // namespace overlap
