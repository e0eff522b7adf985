#pragma once

#include <functional>
#include <string_view>

#include <overlap/core/fields/field.hpp>
#include <overlap/core/io/input_file.hpp>
#include <overlap/core/io/number_format.hpp>
#include <overlap/core/io/output_file.hpp>
#include <overlap/core/lattice/layout.hpp>

// Each rank moves its own sites between a file and a field, and holds a batch of a few hundred
// at a time. Several ranks together hold 4 MB each, which MPI-IO turns into large accesses.
namespace overlap::io {

/// Where a file keeps the complex numbers of each site.
struct StoredSites {
  NumberFormat number;
  bool real = false;  ///< no imaginary parts
  /// A site is this many runs, each of `run_length` numbers in a row.
  int runs = 1, run_length = 1;
  /// The byte offset of a run of a site of the whole lattice.
  std::function<std::uint64_t(const Coordinates& site, int run)> locate;
  /// The directions from the file's fastest to its slowest.
  Coordinates axes{0, 1, 2, 3};
};

/// Sees the bytes of each site as they lie in the file, with the site's position (x fastest).
using ByteWatcher = std::function<void(std::uint64_t position, std::string_view bytes)>;

/// Gets slots and their values, and returns whether to go on.
using SiteTaker = std::function<bool(const std::vector<int>& slots, std::vector<Complex>& values)>;
/// Returns the values at some slots.
using SiteGiver = std::function<std::vector<Complex>(const std::vector<int>& slots)>;

/// Collective. All ranks stop if `take` on one says so, and throw what it throws.
/// Throws InputError if the file cannot be read.
void read_sites_together(InputFile& file, const StoredSites& stored, const Layout& layout,
                         const ByteWatcher& watch, const SiteTaker& take);
/// The same for a rank on its own.
void read_sites(InputFile& file, const StoredSites& stored, const Layout& layout,
                const ByteWatcher& watch, const SiteTaker& take);

/// So many numbers for each site, x fastest, from `offset` on.
StoredSites in_standard_order(std::uint64_t offset, const Coordinates& extents, int numbers,
                              NumberFormat number, bool real = false);

/// The reverse of reading. Collective; the file keeps any failure for its commit().
void write_sites_together(OutputFile& file, const StoredSites& stored, const Layout& layout,
                          const ByteWatcher& watch, const SiteGiver& give);
/// The same in double precision and the standard order.
void write_sites_together(OutputFile& file, std::uint64_t offset, bool big_endian,
                          const Layout& layout, const ByteWatcher& watch, const SiteGiver& give);
/// The same for a rank on its own.
void write_sites(OutputFile& file, std::uint64_t offset, bool big_endian, const Layout& layout,
                 const ByteWatcher& watch, const SiteGiver& give);

/// It refers to the list.
SiteGiver giver_of(const std::vector<double>& by_slot);
/// One real number for each slot, in little-endian order. Collective.
void write_reals_together(OutputFile& file, std::uint64_t offset, const Layout& layout,
                          const std::vector<double>& by_slot);

}  // namespace overlap::io
