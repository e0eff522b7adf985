#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <overlap/core/io/site_stream.hpp>

// NumPy's .npy format. Nothing here allocates more than a header.
namespace overlap::io {

using Shape = std::vector<std::uint64_t>;
/// As Python writes a tuple.
std::string format_shape(const Shape& shape);
/// `before`, the lattice's extents with x last, then `after`.
Shape shape_around(const Shape& before, const std::vector<int>& extents, const Shape& after);

struct NpyHeader {
  Shape shape;
  NumberFormat number;
  bool real = false;
  bool fortran_order = false;
  std::uint64_t offset = 0;

  /// For a shape of `leading` (0 or 1) axes, the lattice's, and the rest; at `column` of the first.
  /// Throws InputError if the array has no such axes or column.
  StoredSites sites(int leading, int dimensions, int column = 0) const;
};

bool is_npy(InputFile& file);
/// Takes real and complex numbers of either precision and byte order. Throws InputError for any
/// other type, a damaged header or a file of the wrong size.
NpyHeader read_npy_header(InputFile& file);
/// For complex128 in C order.
std::string npy_header(const Shape& shape);
/// For another of NumPy's types, such as "<f8".
std::string npy_header(const Shape& shape, const std::string& type);

}  // namespace overlap::io
