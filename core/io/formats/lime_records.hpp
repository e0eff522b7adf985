#pragma once

#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/input_file.hpp>

// LIME's chain of records, and SciDAC's use of it, for gauge fields and vectors alike.
namespace overlap::detail {

struct LimeRecord {
  std::string type;
  std::uint64_t offset, bytes;

  /// Up to a length that no record of text exceeds by anything that we read.
  std::string text(io::InputFile& file) const {
    return file.text(offset, std::min<std::uint64_t>(bytes, 1U << 16U));
  }
};

bool is_lime(io::InputFile& file);
/// These refuse a file that is damaged.
std::vector<LimeRecord> lime_records(io::InputFile& file);
io::Checksum scidac_checksum(const io::InputFile& file, const std::string& xml);
/// From scidac-private-file-xml. It also refuses one part of a partitioned file.
std::vector<int> scidac_extents(const io::InputFile& file, const std::string& xml);

/// Searches rather than parses, since real files hold ill-formed XML.
std::string tag_value(const std::string& xml, const std::string& tag);

/// What a SciDAC record holds at each site.
struct ScidacData {
  std::string type;
  int bits, colours, spins;
  std::size_t bytes;  ///< of one
  int count;
};

// These give whole records. With no date among them, equal data give equal bytes.

/// The two that open a file. `about` is an XML element.
std::string scidac_file_records(const std::vector<int>& extents, const std::string& about);
/// The two that come before data.
std::string scidac_data_records(const ScidacData& data, const std::string& about);
std::string scidac_checksum_record(const io::Checksum& checksum);
std::string lime_text(const std::string& type, const std::string& text, std::uint16_t flags = 0);
/// Without the data, which follow.
std::string lime_head(const std::string& type, std::uint64_t bytes, std::uint16_t flags = 0);

constexpr const char* xml_declaration = R"(<?xml version="1.0" encoding="UTF-8"?>)";

}  // namespace overlap::detail
