#pragma once

#include <vector>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/lattice/layout.hpp>

// Moving a lattice field's values, `entries` complex numbers a site.
namespace overlap {

namespace detail {
/// Between some slots of a field and `staged`, [slot][entry][real or imaginary part],
/// on the device.
void transfer_slots(const Field& field, int entries, const memory::Buffer<int>& slots,
                    double* staged, bool into_field);
/// Sums over a field take in its padding, which holds anything if the memory has had another use.
/// So whatever fills a field site by site calls this.
void clear_padding(const Field& field);
}  // namespace detail

/// The values at some slots, slot after slot. The work space is one copy of those values.
/// Throws InputError unless the field is one column of whole sites, and has these slots.
std::vector<Complex> read_slots(const Field& field, int entries, const std::vector<int>& slots);
/// The reverse, from `entries` values for each slot, under the same conditions.
void write_slots(const Field& field, int entries, const std::vector<int>& slots,
                 const Complex* values);

/// For each slot of `single`, its slot in the other layout: one int for each site.
/// Throws InputError unless both are of one lattice.
memory::Buffer<int> matching_slots(const Layout& single, const Layout& other);

/// Rounds each column to single precision. Of each `from_group` entries of a site it keeps the
/// first `to_group`. Allocates nothing. Throws InputError if the fields do not fit these numbers
/// and the slots, or share memory.
void narrow(const SingleField& to, const Field& from, const memory::Buffer<int>& slots,
            int to_group = 1, int from_group = 1);
/// to += from, under the same conditions.
void add_widened(const Field& to, const SingleField& from, const memory::Buffer<int>& slots);

}  // namespace overlap
