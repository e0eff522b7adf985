#pragma once

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

struct Reunitarised {
  GaugeField field;
  double largest_change;  ///< of a real or imaginary part, over all ranks
};

/// A compact copy whose links are in the group: Gram-Schmidt on their rows, of which the last
/// follows from the others. Links that are zero, as at an open boundary, stay zero. Collective.
/// Throws InputError if the rows of another link are not independent, and MemoryError.
Reunitarised reunitarised(const GaugeField& gauge);

}  // namespace overlap
