#pragma once

#include <overlap/core/fields/gauge_field.hpp>

// The largest of something over all links of all ranks. Collective; they allocate nothing.
namespace overlap::detail {

/// Of |arg det U|, which is 0 in SU(N) and for a link that is zero.
double largest_determinant_phase(const GaugeField& gauge);
/// A bound on |U v| / |v|, which is 1 to rounding for unitary links.
double largest_link_norm(const GaugeField& gauge);

}  // namespace overlap::detail
