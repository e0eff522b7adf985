#pragma once

#include <string>
#include <utility>
#include <vector>

#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/npy.hpp>

// Stacks of lattice vectors in a file. Its name picks the format: .h5 and .hdf5 are HDF5, .lime and
// .scidac are SciDAC, and all others are NumPy. docs/files.md describes them.
namespace overlap::io {

/// What a file says about its vectors. NumPy's format has no room for it.
struct ArrayNotes {
  std::vector<std::pair<std::string, std::string>> texts;
  std::vector<std::pair<std::string, std::vector<double>>> lists;
};

/// In double precision.
struct SiteArray {
  Shape leading;
  std::vector<int> extents;
  /// Spin and colour; or nothing, for one real number at each site.
  Shape inner;

  bool is_real() const { return inner.empty(); }
  Shape shape() const { return shape_around(leading, extents, inner); }
  std::uint64_t site_bytes() const { return is_real() ? 8 : 16 * inner[0] * inner[1]; }
  std::uint64_t vector_bytes() const;
};
std::uint64_t product_of(const Shape& shape);

/// Where a format keeps the vectors. Whoever makes one writes the file's header.
struct ArrayFrame {
  std::uint64_t offset, stride;
  bool big_endian = false;
  /// If set, the vectors have SciDAC's checksum, and this writes what surrounds one of them.
  std::function<void(OutputFile&, std::uint64_t number, const Checksum&)> surround{};
};

/// A file whose vectors are written one at a time, in any order. All calls are collective. An
/// earlier file of its name stays whole until commit(), and all throw WriteError.
class ArrayFile {
 public:
  ArrayFile(const std::string& path, SiteArray array, const ArrayNotes& notes);
  void write(std::uint64_t number, const Layout& layout, const SiteGiver& give);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  SiteArray array_;
  ArrayFrame frame_;
};

/// A warning if this build would write NumPy under a name for HDF5; else empty. Throws InputError
/// if the build has HDF5, and cannot load it. Not collective.
std::string array_name_warning(const std::string& path);

}  // namespace overlap::io
