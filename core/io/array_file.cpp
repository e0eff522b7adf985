#include <overlap/core/io/array_file.hpp>
#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

bool names_hdf5(const std::string& path) {
  return extension_of(path) == ".h5" || extension_of(path) == ".hdf5";
}

ArrayFrame start_array(OutputFile& file, const std::string& path, const SiteArray& array,
                       const ArrayNotes& notes) {
  if (extension_of(path) == ".lime" || extension_of(path) == ".scidac")
    return detail::start_scidac_array(file, array, notes);
  if (names_hdf5(path) && detail::has_hdf5()) {
    std::uint64_t offset = 0;
    ranks::together([&] {
      if (ranks::index() == 0) offset = detail::start_hdf5_array(file, array, notes);
    });
    return {std::stoull(ranks::broadcast(std::to_string(offset))), array.vector_bytes()};
  }
  const std::string header = npy_header(array.shape(), array.is_real() ? "<f8" : "<c16");
  if (ranks::index() == 0) file.write(0, header);
  return {header.size(), array.vector_bytes()};
}

}  // namespace

std::uint64_t product_of(const Shape& shape) {
  std::uint64_t product = 1;
  for (const std::uint64_t extent : shape) product *= extent;
  return product;
}

std::uint64_t SiteArray::vector_bytes() const {
  return product_of(shape_around({}, extents, {})) * site_bytes();
}

ArrayFile::ArrayFile(const std::string& path, SiteArray array, const ArrayNotes& notes)
    : file_(path), array_(std::move(array)), frame_(start_array(file_, path, array_, notes)) {}

void ArrayFile::write(std::uint64_t number, const Layout& layout, const SiteGiver& give) {
  const StoredSites stored = in_standard_order(
      frame_.offset + number * frame_.stride, layout.lattice().global(),
      static_cast<int>(product_of(array_.inner)), {8, frame_.big_endian}, array_.is_real());
  if (!frame_.surround) return write_sites_together(file_, stored, layout, nullptr, give);
  Checksum checksum{Checksum::Kind::scidac};
  write_sites_together(
      file_, stored, layout,
      [&](std::uint64_t position, std::string_view bytes) {
        checksum.add(position, bytes, stored.number);
      },
      give);
  checksum.gather_from_all_ranks();
  if (ranks::index() == 0) frame_.surround(file_, number, checksum);
}

std::string array_name_warning(const std::string& path) {
  if (!names_hdf5(path) || detail::has_hdf5()) return "";
  return "this build has no HDF5, so " + path + " is written as a NumPy file";
}

}  // namespace overlap::io
