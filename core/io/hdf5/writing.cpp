// The library lays out a file with room for the vectors, in a scratch file that stays sparse. We
// copy what it has written, and all ranks then fill in the vectors as in any other format. So no
// parallel HDF5 is needed, and the bytes do not depend on the ranks.
#include <cstdio>
#include <optional>

#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/io/hdf5/library.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::detail {
namespace {

/// With no time in the file, equal data give equal bytes.
Hdf5Id timeless_creation(hid_t kind) {
  Hdf5Id creation(OVERLAP_H5(H5Pcreate)(kind));
  OVERLAP_H5(H5Pset_obj_track_times)(creation, false);
  return creation;
}

Hdf5Id new_dataset(hid_t file, const std::string& name, hid_t type, const io::Shape& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const Hdf5Id space(
      OVERLAP_H5(H5Screate_simple)(static_cast<int>(extents.size()), extents.data(), nullptr));
  const Hdf5Id creation = timeless_creation(OVERLAP_H5(H5P_CLS_DATASET_CREATE_ID_g));
  OVERLAP_H5(H5Pset_alloc_time)(creation, H5D_ALLOC_TIME_EARLY);
  OVERLAP_H5(H5Pset_fill_time)(creation, H5D_FILL_TIME_NEVER);
  return Hdf5Id(
      OVERLAP_H5(H5Dcreate2)(file, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
}

bool write_attribute(hid_t file, const std::string& name, const std::string& text) {
  const Hdf5Id type(OVERLAP_H5(H5Tcopy)(OVERLAP_H5(H5T_C_S1_g)));
  OVERLAP_H5(H5Tset_size)(type, H5T_VARIABLE);
  OVERLAP_H5(H5Tset_cset)(type, H5T_CSET_UTF8);
  const Hdf5Id space(OVERLAP_H5(H5Screate)(H5S_SCALAR));
  const Hdf5Id attribute(
      OVERLAP_H5(H5Acreate2)(file, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  const std::string valid = as_utf8(text);
  const char* const letters = valid.c_str();
  return OVERLAP_H5(H5Awrite)(attribute, type, &letters) >= 0;
}

/// Returns where the vectors begin, or nothing if it has failed.
std::optional<std::uint64_t> lay_out(const std::string& path, const io::SiteArray& array,
                                     const io::ArrayNotes& notes) {
  const Hdf5Id file(OVERLAP_H5(H5Fcreate)(path.c_str(), H5F_ACC_TRUNC,
                                          timeless_creation(OVERLAP_H5(H5P_CLS_FILE_CREATE_ID_g)),
                                          hdf5_file_access()));
  const hid_t real = OVERLAP_H5(H5T_IEEE_F64LE_g);
  bool worked = true;
  for (const auto& [name, text] : notes.texts) worked = worked && write_attribute(file, name, text);
  for (const auto& [name, list] : notes.lists) {
    worked = worked && OVERLAP_H5(H5Dwrite)(new_dataset(file, name, real, {list.size()}),
                                            OVERLAP_H5(H5T_NATIVE_DOUBLE_g), H5S_ALL, H5S_ALL,
                                            H5P_DEFAULT, list.data()) >= 0;
  }
  // h5py takes these two names for a complex number.
  const Hdf5Id complex = hdf5_complex_type(real, "r", "i");
  const haddr_t offset = OVERLAP_H5(H5Dget_offset)(
      array.is_real() ? new_dataset(file, "densities", real, array.shape())
                      : new_dataset(file, "vectors", complex, array.shape()));
  if (!worked || offset == HADDR_UNDEF || OVERLAP_H5(H5Fflush)(file, H5F_SCOPE_GLOBAL) < 0)
    return std::nullopt;
  return offset;
}

}  // namespace

std::uint64_t start_hdf5_array(io::OutputFile& file, const io::SiteArray& array,
                               const io::ArrayNotes& notes) {
  const std::string scratch = file.scratch_path();
  const std::optional<std::uint64_t> offset = lay_out(scratch, array, notes);
  std::optional<io::InputFile> laid_out;
  if (offset) laid_out.emplace(scratch);
  static_cast<void>(std::remove(scratch.c_str()));
  if (!offset || !laid_out)
    throw WriteError("cannot write " + file.path() +
                     ": HDF5 could not lay it out; is there such a folder, with room?");
  const std::uint64_t end = *offset + io::product_of(array.leading) * array.vector_bytes();
  file.write(0, laid_out->text(0, *offset));
  file.write(end, laid_out->text(end, laid_out->size()));
  return *offset;
}

}  // namespace overlap::detail
