// Stands for the other files of this folder in a build without HDF5.
#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {

bool has_hdf5() { return false; }

std::uint64_t start_hdf5_array(io::OutputFile& file, const io::SiteArray& /*array*/,
                               const io::ArrayNotes& /*notes*/) {
  throw WriteError("cannot write " + file.path() + ": this build has no HDF5");
}

StoredSpinors open_hdf5_spinors(const io::InputFile& file, const io::SiteArray& /*one*/) {
  file.refuse("is an HDF5 file, and this build has no HDF5");
}

}  // namespace overlap::detail
