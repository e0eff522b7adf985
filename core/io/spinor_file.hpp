#pragma once

#include <string>

#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/io/array_file.hpp>

// Spinors as arrays [..., t, z, y, x, spin, colour], in the formats of array_file.hpp. A file is
// read by its content. All calls are collective, and their work space is that of site_stream.hpp.
namespace overlap::io {

/// With these axes in front. Not collective; throws nothing.
Shape spinor_shape(const Shape& leading, const Lattice& lattice, int colours);
/// The data of one spinor, as a part of a file. Throws InputError unless x is one spinor.
void write_spinor(OutputFile& file, std::uint64_t offset, const SpinorSpace& spinors,
                  const Field& x);

/// A file whose spinors are written one at a time, in any order. An earlier file of its name stays
/// whole until commit(), which throws WriteError if anything could not be written.
class SpinorFile {
 public:
  SpinorFile(const std::string& path, SpinorSpace spinors, const Shape& leading,
             const ArrayNotes& notes = {});
  /// Throws InputError unless x is one spinor.
  void write(std::uint64_t number, const Field& x);
  void commit() { file_.commit(); }

 private:
  SpinorSpace spinors_;
  ArrayFile file_;
};

/// The axes before the lattice's. Throws InputError unless the others are those of a spinor.
Shape spinor_file_stack(const std::string& path, const Lattice& lattice, int colours);

/// A new field, with one column for each spinor in the file. Throws InputError if the file is
/// unreadable or of another shape, or holds NaN or infinity.
Field read_spinors(const std::string& path, const SpinorSpace& spinors);
/// Throws InputError unless the field holds spinors of this space, as many as the product of
/// `leading`. Throws WriteError if the file cannot be written; an earlier one
/// then stays whole.
void write_spinors(const std::string& path, const SpinorSpace& spinors, const Field& field,
                   const Shape& leading, const ArrayNotes& notes = {});

}  // namespace overlap::io
