#pragma once

#include <cstdint>

#include <overlap/core/fields/gauge_field.hpp>

// Hashes of fields. They are the same in any build and on any number of ranks, and
// they guard against accidents, not against forgers. All are collective, and allocate nothing.
namespace overlap {

/// Of every bit. Throws InputError unless x is one spinor of this space.
std::uint64_t fingerprint(const SpinorSpace& spinors, const Field& x);

/// Of every bit, but without last rows that the others imply, so the storage does not matter.
std::uint64_t fingerprint(const GaugeField& gauge);

/// Of the links rounded to three decimals or so. It tells the fields of an ensemble apart, and
/// survives the rounding by which two builds may differ.
std::uint64_t field_id(const GaugeField& gauge);

/// A seed for random numbers that has nothing to do with that for any other key.
std::uint64_t seed_with_key(std::uint64_t seed, std::uint64_t key);

}  // namespace overlap
