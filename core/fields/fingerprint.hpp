#pragma once

#include <cstdint>

#include <overlap/core/fields/gauge_field.hpp>

// Hashes of every bit of a field. They are the same in any build and on any number of ranks, and
// they guard against accidents, not against forgers. All are collective, and allocate nothing.
namespace overlap {

/// Throws InputError unless x is one spinor of this space.
std::uint64_t fingerprint(const SpinorSpace& spinors, const Field& x);

/// Last rows that the others imply are left out, so that it does not depend on the storage.
std::uint64_t fingerprint(const GaugeField& gauge);

}  // namespace overlap
