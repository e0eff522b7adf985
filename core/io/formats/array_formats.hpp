#pragma once

#include <memory>

#include <overlap/core/io/array_file.hpp>

// The formats of array_file.hpp and spinor_file.hpp. None of these calls is collective.
namespace overlap::detail {

/// The spinors of a file that is open.
struct StoredSpinors {
  /// One spinor, or several that lie together at each site.
  struct Piece {
    io::StoredSites sites;
    int spinors = 1;
    io::Checksum checksum{};
  };

  std::shared_ptr<io::InputFile> file;
  io::Shape leading;
  std::vector<Piece> pieces;
};

/// For an array whose last axes must be those of `one`, which has no leading ones.
StoredSpinors spinors_of_array(std::shared_ptr<io::InputFile> file, io::NpyHeader header,
                               const io::SiteArray& one);

io::ArrayFrame start_scidac_array(io::OutputFile& file, const io::SiteArray& array,
                                  const io::ArrayNotes& notes);
StoredSpinors open_scidac_spinors(std::shared_ptr<io::InputFile> file, const io::SiteArray& one);

/// Whether it was built with that library. Throws InputError if so, and it cannot be loaded.
bool has_hdf5();
/// Writes all but the vectors, and returns where they begin. Throws WriteError.
std::uint64_t start_hdf5_array(io::OutputFile& file, const io::SiteArray& array,
                               const io::ArrayNotes& notes);
StoredSpinors open_hdf5_spinors(const io::InputFile& file, const io::SiteArray& one);

}  // namespace overlap::detail
