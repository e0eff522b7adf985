// Vectors as QIO reads and writes them. We write a record for each, and also read several in one.
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/io/formats/lime_records.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>

namespace overlap::detail {
namespace {

std::string xml_element(const std::string& tag, const std::string& text) {
  std::string safe;
  for (const char letter : masked(text)) {
    const bool is_special = letter == '<' || letter == '>' || letter == '&';
    safe += is_special ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
  return fmt::format("<{0}>{1}</{0}>", tag, safe);
}

std::string xml_of_notes(const io::SiteArray& array, const io::ArrayNotes& notes) {
  std::string xml = xml_element("stack", fmt::format("{}", fmt::join(array.leading, " ")));
  for (const auto& [name, text] : notes.texts) xml += xml_element(name, text);
  for (const auto& [name, list] : notes.lists)
    xml += xml_element(name, fmt::format("{}", fmt::join(list, " ")));
  return "<overlapVectors>" + xml + "</overlapVectors>";
}

StoredSpinors::Piece piece_of_record(const io::InputFile& file, const LimeRecord& record,
                                     const std::string& xml, const io::SiteArray& one) {
  const io::NumberFormat number{tag_value(xml, "precision") == "F" ? 4U : 8U, true};
  const std::uint64_t bytes = one.site_bytes() / 8 * number.bytes;
  const int count = io::header_integer(file, "datacount", tag_value(xml, "datacount"));
  if (tag_value(xml, "typesize") != std::to_string(bytes)) {
    file.refuse(fmt::format(
        "holds a record of type '{}' with {} bytes at each site, but a spinor on this gauge field "
        "has {}",
        io::printable(tag_value(xml, "datatype")), io::printable(tag_value(xml, "typesize")),
        bytes));
  }
  Coordinates extents{1, 1, 1, 1};
  std::copy(one.extents.begin(), one.extents.end(), extents.begin());
  if (count < 1 || count > 1 << 20 || record.bytes % count != 0 ||
      record.bytes / count != volume_of(extents) * bytes)
    file.refuse("is damaged: a record has another size than its header promises");
  const auto numbers = static_cast<int>(count * io::product_of(one.inner));
  return {io::in_standard_order(record.offset, extents, numbers, number), count};
}

}  // namespace

io::ArrayFrame start_scidac_array(io::OutputFile& file, const io::SiteArray& array,
                                  const io::ArrayNotes& notes) {
  const std::string opening = scidac_file_records(array.extents, xml_of_notes(array, notes));
  if (ranks::index() == 0) file.write(0, opening);
  ScidacData data{"USQCD_D_Real", 64, 0, 0, array.site_bytes(), 1};
  if (!array.is_real()) {
    data.spins = static_cast<int>(array.inner[0]);
    data.colours = static_cast<int>(array.inner[1]);
    data.type = fmt::format("USQCD_D{}_DiracFermion", data.colours);
  }
  const std::uint64_t bytes = array.vector_bytes();
  // Of one length, so that each vector's place is known beforehand.
  const auto before = [data, bytes](std::uint64_t number) {
    return scidac_data_records(data, fmt::format("<number>{:10}</number>", number)) +
           lime_head("scidac-binary-data", bytes);
  };
  const std::uint64_t start = opening.size();
  const std::uint64_t offset = start + before(0).size();
  const std::uint64_t stride = offset - start + bytes + scidac_checksum_record({}).size();
  return {offset, stride, true,
          [=](io::OutputFile& to, std::uint64_t number, const io::Checksum& checksum) {
            to.write(start + number * stride, before(number));
            to.write(offset + number * stride + bytes, scidac_checksum_record(checksum));
          }};
}

StoredSpinors open_scidac_spinors(std::shared_ptr<io::InputFile> file, const io::SiteArray& one) {
  StoredSpinors stored;
  std::vector<int> extents;
  std::string of_file;
  std::string of_record;
  std::uint64_t count = 0;
  for (const LimeRecord& record : lime_records(*file)) {
    if (record.type == "scidac-private-file-xml")
      extents = scidac_extents(*file, record.text(*file));
    if (record.type == "scidac-file-xml") of_file = record.text(*file);
    if (record.type == "scidac-private-record-xml") of_record = record.text(*file);
    if (record.type == "scidac-checksum" && !stored.pieces.empty())
      stored.pieces.back().checksum = scidac_checksum(*file, record.text(*file));
    if (record.type != "scidac-binary-data") continue;
    if (extents != one.extents)
      file->refuse(fmt::format("holds {}, but the gauge field's is {}",
                               extents.empty() ? "no SciDAC record of its lattice"
                                               : "a " + format_extents(extents) + " lattice",
                               format_extents(one.extents)));
    count += stored.pieces.emplace_back(piece_of_record(*file, record, of_record, one)).spinors;
  }
  if (count == 0) file->refuse("is a LIME file without spinors");

  std::istringstream stack(tag_value(of_file, "stack"));
  for (std::uint64_t extent = 0; stack >> extent;) stored.leading.push_back(extent);
  if (stored.leading.empty() && count > 1) stored.leading = {count};
  if (io::product_of(stored.leading) != count)
    file->refuse(fmt::format("is truncated: it holds {} of its {} spinors", count,
                             io::product_of(stored.leading)));
  stored.file = std::move(file);
  return stored;
}

}  // namespace overlap::detail
