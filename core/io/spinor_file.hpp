#pragma once

#include <string>

#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/io/npy.hpp>
#include <overlap/core/io/output_file.hpp>

// Spinors as .npy arrays [..., t, z, y, x, spin, colour]. All calls are collective, and their work
// space is that of site_stream.hpp.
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
  SpinorFile(const std::string& path, SpinorSpace spinors, const Shape& leading);
  /// Throws InputError unless x is one spinor.
  void write(std::uint64_t number, const Field& x);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  SpinorSpace spinors_;
  std::uint64_t offset_;
};

/// The axes before the lattice's: none, or one for a stack. Throws InputError for any other shape.
Shape spinor_file_stack(const std::string& path, const Lattice& lattice, int colours);

/// A new field, with one column for each spinor in the file. Throws InputError if the file is
/// unreadable or of another shape, or holds NaN or infinity.
Field read_spinors(const std::string& path, const SpinorSpace& spinors);
/// Throws InputError unless the field holds spinors of this space, as many as the product of
/// `leading`. Throws WriteError if the file cannot be written; an earlier one
/// then stays whole.
void write_spinors(const std::string& path, const SpinorSpace& spinors, const Field& field,
                   const Shape& leading);

}  // namespace overlap::io
