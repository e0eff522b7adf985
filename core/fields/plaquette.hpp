#pragma once

#include <overlap/core/fields/gauge_field.hpp>

// Measurements over all ranks. A plaquette's work space is three int a site and the links of
// neighbouring ranks. Each may throw MemoryError, and the first two InputError if the result is not
// finite. They are here, below the other gauge operators, because reading a file checks them.
namespace overlap {

/// The mean of Re tr / N over all plaquettes.
double plaquette(const GaugeField& gauge);
/// The same over all links, without work space.
double link_trace(const GaugeField& gauge);

/// The spatial plaquettes of one time slice, as their share of plaquette(); 0 if there is
/// no such slice.
double spatial_plaquette_share(const GaugeField& gauge, int time);

}  // namespace overlap
