// Each rank reads its own sites through the library, which converts any precision and undoes any
// compression.
#include <algorithm>
#include <array>
#include <cctype>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/io/hdf5/library.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {
namespace {

io::Shape dataset_shape(hid_t dataset) {
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int axes = OVERLAP_H5(H5Sget_simple_extent_dims)(Hdf5Id(OVERLAP_H5(H5Dget_space)(dataset)),
                                                         extents.data(), nullptr);
  return {extents.begin(), extents.begin() + std::max(axes, 0)};
}

/// Adds the datasets whose last axes are these. Links may make loops, hence the depth.
void find_datasets(hid_t file, const std::string& group, const io::Shape& last, int depth,
                   std::vector<std::string>& found) {
  std::array<char, 1024> name{};
  for (hsize_t i = 0;
       depth > 0 && OVERLAP_H5(H5Lget_name_by_idx)(file, group.c_str(), H5_INDEX_NAME, H5_ITER_INC,
                                                   i, name.data(), name.size(), H5P_DEFAULT) > 0;
       ++i) {
    const std::string path = group + name.data();
    const Hdf5Id dataset(OVERLAP_H5(H5Dopen2)(file, path.c_str(), H5P_DEFAULT));
    if (dataset < 0) find_datasets(file, path + "/", last, depth - 1, found);
    const io::Shape shape = dataset < 0 ? io::Shape() : dataset_shape(dataset);
    if (shape.size() >= last.size() && std::equal(last.rbegin(), last.rend(), shape.rbegin()))
      found.push_back(path);
  }
}

Hdf5Id open_vectors(const io::InputFile& named, const io::Shape& one) {
  const Hdf5Id file(OVERLAP_H5(H5Fopen)(named.path().c_str(), H5F_ACC_RDONLY, hdf5_file_access()));
  if (file < 0) named.refuse("is a truncated or damaged HDF5 file");
  std::vector<std::string> names{"/vectors"};
  if (OVERLAP_H5(H5Lexists)(file, "vectors", H5P_DEFAULT) <= 0) {
    names.clear();
    find_datasets(file, "/", one, 4, names);
  }
  if (names.size() != 1) {
    named.refuse(fmt::format(
        "has no dataset 'vectors', and {} others whose shape ends in that of a spinor, {}",
        names.size(), io::format_shape(one)));
  }
  const Hdf5Id access(OVERLAP_H5(H5Pcreate)(OVERLAP_H5(H5P_CLS_DATASET_ACCESS_ID_g)));
  // A compressed chunk must stay while its planes are read. The number of slots is a prime.
  OVERLAP_H5(H5Pset_chunk_cache)(access, 10007, std::size_t{1} << 28U, 1);
  return Hdf5Id(OVERLAP_H5(H5Dopen2)(file, names[0].c_str(), access));
}

/// Doubles, or pairs of them under the file's own names for the real and the imaginary part.
Hdf5Id type_in_memory(const io::InputFile& named, hid_t dataset) {
  const hid_t real = OVERLAP_H5(H5T_NATIVE_DOUBLE_g);
  const Hdf5Id stored(OVERLAP_H5(H5Dget_type)(dataset));
  if (OVERLAP_H5(H5Tget_class)(stored) == H5T_FLOAT) return Hdf5Id(OVERLAP_H5(H5Tcopy)(real));
  std::array<std::string, 2> parts;
  for (unsigned i = 0; i < 2 && OVERLAP_H5(H5Tget_nmembers)(stored) == 2; ++i) {
    char* const name = OVERLAP_H5(H5Tget_member_name)(stored, i);
    const int letter = name == nullptr ? 0 : std::tolower(static_cast<unsigned char>(name[0]));
    if (letter == 'r' || letter == 'i') parts[letter == 'r' ? 0 : 1] = name;
    OVERLAP_H5(H5free_memory)(name);
  }
  if (parts[0].empty() || parts[1].empty())
    named.refuse("its vectors are neither real numbers nor complex ones with parts r and i");
  return hdf5_complex_type(real, parts[0], parts[1]);
}

/// The numbers of a dataset in C order. It reads a plane of x and y at a time.
class DatasetBytes {
 public:
  DatasetBytes(const io::InputFile& named, const io::Shape& one)
      : path_(named.path()),
        dataset_(open_vectors(named, one)),
        type_(type_in_memory(named, dataset_)),
        shape_(dataset_shape(dataset_)) {}

  io::NpyHeader header() const {
    return {shape_, {8, io::host_is_big_endian}, number_bytes() == 8};
  }
  std::size_t number_bytes() const { return OVERLAP_H5(H5Tget_size)(type_); }

  void read(std::uint64_t offset, std::size_t bytes, char* into) {
    const std::uint64_t plane_bytes =
        number_bytes() * io::product_of({shape_.end() - axes_of_a_plane, shape_.end()});
    for (std::size_t part = 0; bytes > 0; offset += part, bytes -= part, into += part) {
      if (plane_.empty() || offset / plane_bytes != number_)
        load(offset / plane_bytes, plane_bytes);
      part = plane_.copy(into, bytes, offset % plane_bytes);
    }
  }

 private:
  static constexpr int axes_of_a_plane = 4;

  void load(std::uint64_t number, std::uint64_t bytes) {
    number_ = number;
    plane_.resize(bytes);
    std::vector<hsize_t> start(shape_.size());
    std::vector<hsize_t> count(shape_.begin(), shape_.end());
    for (std::size_t axis = shape_.size() - axes_of_a_plane; axis-- > 0; number /= shape_[axis]) {
      start[axis] = number % shape_[axis];
      count[axis] = 1;
    }
    const Hdf5Id in_file(OVERLAP_H5(H5Dget_space)(dataset_));
    OVERLAP_H5(H5Sselect_hyperslab)
    (in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    const Hdf5Id in_memory(
        OVERLAP_H5(H5Screate_simple)(static_cast<int>(count.size()), count.data(), nullptr));
    if (OVERLAP_H5(H5Dread)(dataset_, type_, in_memory, in_file, H5P_DEFAULT, plane_.data()) < 0)
      throw InputError(path_ + ": is damaged, or compressed in a way that this HDF5 cannot undo");
  }

  std::string path_;
  Hdf5Id dataset_, type_;
  io::Shape shape_;
  std::uint64_t number_ = 0;
  std::string plane_;
};

}  // namespace

StoredSpinors open_hdf5_spinors(const io::InputFile& file, const io::SiteArray& one) {
  const auto dataset = std::make_shared<DatasetBytes>(file, one.shape());
  const io::NpyHeader header = dataset->header();
  const auto read = [dataset](std::uint64_t offset, std::size_t bytes, char* into) {
    dataset->read(offset, bytes, into);
  };
  return spinors_of_array(
      std::make_shared<io::InputFile>(file.path(),
                                      dataset->number_bytes() * io::product_of(header.shape), read),
      header, one);
}

}  // namespace overlap::detail
