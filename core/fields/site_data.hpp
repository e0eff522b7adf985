#pragma once

#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/lattice/layout.hpp>

// Moving a lattice field's values, `entries` complex numbers a site. The host gets at them only
// here.
namespace overlap {

/// The values at some slots, slot after slot.
std::vector<Complex> read_slots(const Field& field, int entries, const std::vector<int>& slots);
void write_slots(const Field& field, int entries, const std::vector<int>& slots,
                 const Complex* values);

/// Between two layouts of one lattice: for each slot of `single`, its slot in the other.
memory::Buffer<int> matching_slots(const Layout& single, const Layout& other);

/// Rounds to single precision. Of each `from_group` entries of a site it keeps the first
/// `to_group`.
void narrow(const SingleField& to, const Field& from, const memory::Buffer<int>& slots,
            int to_group = 1, int from_group = 1);
/// to += from.
void add_widened(const Field& to, const SingleField& from, const memory::Buffer<int>& slots);

}  // namespace overlap
