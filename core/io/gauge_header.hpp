#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/site_stream.hpp>

namespace overlap::io {

/// What the user says of a file. Only a file that does not state its own shape needs it.
struct ExpectedShape {
  std::vector<int> extents;
  int colours = 0;
};

/// What a gauge file says of itself.
struct GaugeHeader {
  struct Stated {
    double value, tolerance;
  };

  std::string format;
  std::vector<int> extents;
  int colours = 3;
  int rows = 3;  ///< stored of each link
  StoredSites sites;
  Checksum checksum;
  std::optional<Stated> plaquette, link_trace;

  /// Extents that the file does not state are tested on its links.
  enum class Extents : std::uint8_t { stated, expected, guessed };
  Extents extents_are = Extents::stated;
  /// If set, `sites` refers to what this opens, and not to the file.
  std::function<std::unique_ptr<InputFile>()> open_links;
  /// If set, it hears of a measured plaquette that is not the stated one, and refuses the file if
  /// it knows the cause.
  void (*explain_plaquette)(InputFile& links, const GaugeHeader&, double measured) = nullptr;

  /// As a double, which a damaged header cannot overflow.
  double link_bytes() const;
  /// Says that the links start at `offset`, x fastest and mu = x first.
  void set_standard_order(std::uint64_t offset);
};

/// Tells the format by content. Two formats share a header, so there may be two readings, of which
/// the plaquette must choose. Throws InputError for a file that is damaged or not supported.
std::vector<GaugeHeader> read_gauge_headers(InputFile& file, const ExpectedShape& expected = {});

// For the single formats. Each reader returns nothing for a file of another format, throws
// InputError for a damaged one of its own, and allocates no more than the header.

std::vector<GaugeHeader> read_nersc_header(InputFile& file);
std::vector<GaugeHeader> read_lime_header(InputFile& file, const ExpectedShape& expected);
std::vector<GaugeHeader> read_milc_header(InputFile& file);
std::vector<GaugeHeader> read_openqcd_headers(InputFile& file);
std::vector<GaugeHeader> read_openqcd_block_header(InputFile& file);
std::vector<GaugeHeader> read_hirep_header(InputFile& file);
std::vector<GaugeHeader> read_bridge_header(InputFile& file, const ExpectedShape& expected);

/// The name of the first block if this file is one of openQCD's exported blocks; else empty.
/// Throws nothing.
std::string first_openqcd_block(const std::string& path);
/// What `header.sites` refers to.
std::unique_ptr<InputFile> open_links(const std::string& path, const GaugeHeader& header);

/// Refuses the file unless the links take exactly `available` bytes.
void require_link_bytes(const InputFile& file, const GaugeHeader& header, std::uint64_t available);
/// Whether the first links, from `offset` on, have rows of unit length.
bool has_unit_rows(InputFile& file, std::uint64_t offset, const GaugeHeader& header);

// These refuse the file if the text of `what` is no such number.
int header_integer(const InputFile& file, const std::string& what, const std::string& text);
std::uint32_t header_hexadecimal(const InputFile& file, const std::string& what,
                                 const std::string& text);
/// Its tolerance allows for the digits given and for the precision of the links.
GaugeHeader::Stated header_real(const InputFile& file, const std::string& what,
                                const std::string& text, NumberFormat number);
std::string trimmed(const std::string& text);

}  // namespace overlap::io
