#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/io/formats/lime_records.hpp>
#include <overlap/core/io/gauge_header.hpp>

namespace overlap::detail {
namespace {

constexpr std::uint32_t lime_magic = 0x456789AB;
constexpr std::size_t lime_header_bytes = 144;
constexpr std::uint16_t opens_message = 0x8000, closes_message = 0x4000;

}  // namespace

bool is_lime(io::InputFile& file) {
  return file.size() >= 4 && io::decode<std::uint32_t>(file.text(0, 4).data(), true) == lime_magic;
}

std::vector<LimeRecord> lime_records(io::InputFile& file) {
  std::vector<LimeRecord> records;
  for (std::uint64_t at = 0; at < file.size();) {
    std::string head(lime_header_bytes, '\0');
    file.read(at, head.size(), head.data());
    if (io::decode<std::uint32_t>(head.data(), true) != lime_magic)
      file.refuse(fmt::format("is damaged: no LIME record starts at byte {}", at));
    const LimeRecord record{head.substr(16, head.find('\0', 16) - 16), at + head.size(),
                            io::decode<std::uint64_t>(&head[8], true)};
    if (record.bytes > file.size() - record.offset) {
      file.refuse(
          fmt::format("is truncated: its record '{}' has a size of {} bytes, and {} are left",
                      io::printable(record.type), record.bytes, file.size() - record.offset));
    }
    records.push_back(record);
    at = record.offset + (record.bytes + 7) / 8 * 8;
  }
  return records;
}

io::Checksum scidac_checksum(const io::InputFile& file, const std::string& xml) {
  return {io::Checksum::Kind::scidac, io::header_hexadecimal(file, "suma", tag_value(xml, "suma")),
          io::header_hexadecimal(file, "sumb", tag_value(xml, "sumb"))};
}

std::vector<int> scidac_extents(const io::InputFile& file, const std::string& xml) {
  std::vector<int> extents;
  std::istringstream words(tag_value(xml, "dims"));
  for (std::string word; words >> word;) extents.push_back(io::header_integer(file, "dims", word));
  const std::string parts = tag_value(xml, "volfmt");
  if (!parts.empty() && parts != "0")
    file.refuse("is one part of a partitioned SciDAC file; join the parts first");
  return extents;
}

std::string tag_value(const std::string& xml, const std::string& tag) {
  const std::size_t found = xml.find("<" + tag + ">");
  if (found == std::string::npos) return "";
  const std::size_t start = found + tag.size() + 2;
  return io::trimmed(xml.substr(start, xml.find('<', start) - start));
}

std::string scidac_file_records(const std::vector<int>& extents, const std::string& about) {
  const std::string of_file = fmt::format(
      "{}<scidacFile><version>1.1</version><spacetime>{}</spacetime><dims>{} </dims>"
      "<volfmt>0</volfmt></scidacFile>",
      xml_declaration, extents.size(), fmt::join(extents, " "));
  return lime_text("scidac-private-file-xml", of_file, opens_message) +
         lime_text("scidac-file-xml", xml_declaration + about, closes_message);
}

std::string scidac_data_records(const ScidacData& data, const std::string& about) {
  const std::string of_record = fmt::format(
      "{}<scidacRecord><version>1.1</version><date>unknown</date><recordtype>0</recordtype>"
      "<datatype>{}</datatype><precision>{}</precision><colors>{}</colors><spins>{}</spins>"
      "<typesize>{}</typesize><datacount>{}</datacount></scidacRecord>",
      xml_declaration, data.type, data.bits == 32 ? 'F' : 'D', data.colours, data.spins, data.bytes,
      data.count);
  return lime_text("scidac-private-record-xml", of_record, opens_message) +
         lime_text("scidac-record-xml", xml_declaration + about);
}

std::string scidac_checksum_record(const io::Checksum& checksum) {
  return lime_text("scidac-checksum",
                   fmt::format("{}<scidacChecksum><version>1.0</version><suma>{:08x}</suma>"
                               "<sumb>{:08x}</sumb></scidacChecksum>",
                               xml_declaration, checksum.first, checksum.second),
                   closes_message);
}

std::string lime_head(const std::string& type, std::uint64_t bytes, std::uint16_t flags) {
  std::string head;
  io::append_encoded(head, lime_magic, true);
  io::append_encoded(head, std::uint16_t{1}, true);
  io::append_encoded(head, flags, true);
  io::append_encoded(head, bytes, true);
  head += type;
  head.resize(lime_header_bytes);
  return head;
}

std::string lime_text(const std::string& type, const std::string& text, std::uint16_t flags) {
  return lime_head(type, text.size(), flags) + text + std::string((8 - text.size() % 8) % 8, '\0');
}

}  // namespace overlap::detail
