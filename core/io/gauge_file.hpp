#pragma once

#include <string>
#include <vector>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/gauge_header.hpp>

// Gauge files, streamed: each rank reads and writes its own block. All calls are collective.
namespace overlap::io {

struct ReadOptions {
  /// False turns a wrong checksum, plaquette or link trace, and links that are not
  /// unitary, into warnings.
  bool verify = true;
  /// A file that contradicts it is refused.
  ExpectedShape expected;
  /// MPI blocks along each direction; chosen if empty.
  std::vector<int> blocks;
  /// Keeps each stored bit, where otherwise a last row is dropped that is implied to rounding.
  bool keep_last_rows = false;
  /// After the checks, replaces the field by reunitarised(), which holds one more for a while.
  bool reunitarise = false;
};

struct GaugeFile {
  GaugeField field;
  std::string format;
  int precision;  ///< bits
  double plaquette, link_trace;
  std::string checksum;  ///< "ok", "absent" or, without `verify`, "mismatch"
  bool in_group;         ///< whether every link is
  std::vector<std::string> warnings;
};

/// Reads NERSC, ILDG, SciDAC, MILC, openQCD, DDalphaAMG, HiRep, Bridge++ and .npy. It holds one
/// field, a batch of sites and the work space of plaquette(). Throws InputError for a file that is
/// unreadable, damaged or unlike `expected`, and MemoryError.
GaugeFile read_gauge(const std::string& path, const ReadOptions& options = {});

/// The readings of the header alone that agree with `expected`. Throws InputError if there is none.
std::vector<GaugeHeader> peek_gauge(const std::string& path, const ExpectedShape& expected = {});

struct WriteOptions {
  int sequence_number = 0;
  /// 32 or 64 bits; 0 takes the most that the format has.
  int precision = 0;
  Earlier earlier = Earlier::replaced;
};

/// With all rows, by the extension: .npy; for 4D SU(N) also .nersc or .ildg; and for 4D SU(3) .milc
/// or .openqcd. NERSC in 32 bits holds a rounded copy for a while. Throws InputError for any other
/// name, and WriteError if the file cannot be written; an earlier one then stays whole. Returns
/// what OutputFile::commit() does.
std::string write_gauge(const std::string& path, const GaugeField& gauge,
                        const WriteOptions& options);
void write_gauge(const std::string& path, const GaugeField& gauge, int sequence_number = 0);

/// Throws InputError if write_gauge() would not know what to write. The first returns the bits that
/// it would take.
int require_gauge_format(const std::string& path, const std::vector<int>& extents, int colours,
                         int precision);
void require_gauge_format(const std::string& path, int dimensions, int colours);

}  // namespace overlap::io
