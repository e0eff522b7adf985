#pragma once

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// Stout smearing, all directions alike. The result has links of its own unless `steps` is 0.
/// From two steps on, one more copy of the links is work space. Throws InputError unless rho is
/// from 0 to 1 and the links are finite, and MemoryError. smearing.hpp has the other smearings.
GaugeField stout_smeared(const GaugeField& gauge, int steps, double rho);

}  // namespace overlap
