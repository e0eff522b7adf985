#pragma once

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// Stout smearing, all directions alike. The result has links of its own unless `steps` is 0.
GaugeField stout_smeared(const GaugeField& gauge, int steps, double rho);

}  // namespace overlap
