#pragma once

#include <string>

#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/io/npy.hpp>

// Spinors as .npy arrays [..., t, z, y, x, spin, colour]. All calls are collective.
namespace overlap::io {

/// The axes before the lattice's: none, or one for a stack. Throws InputError for any other shape.
Shape spinor_file_stack(const std::string& path, const Lattice& lattice, int colours);

/// One column for each spinor in the file.
Field read_spinors(const std::string& path, const SpinorSpace& spinors);
/// The product of `leading` must be the number of columns.
void write_spinors(const std::string& path, const SpinorSpace& spinors, const Field& field,
                   const Shape& leading);

}  // namespace overlap::io
