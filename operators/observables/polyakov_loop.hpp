#pragma once

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// The mean over space of tr / N of the product of the links around the last direction. It is
/// collective, and takes one int a site and a few matrices for each site of a time slice. Throws
/// InputError if the result is not finite, and MemoryError.
Complex polyakov_loop(const GaugeField& gauge);

}  // namespace overlap
