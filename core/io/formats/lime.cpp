// ILDG and SciDAC files, which are both chains of LIME records.
#include <cmath>
#include <map>
#include <sstream>

#include <fmt/format.h>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

constexpr std::uint32_t lime_magic = 0x456789AB;
constexpr std::size_t lime_header_bytes = 144;

struct LimeRecord {
  std::string type;
  std::uint64_t offset, bytes;
};

std::vector<LimeRecord> lime_records(InputFile& file) {
  std::vector<LimeRecord> records;
  for (std::uint64_t at = 0; at < file.size();) {
    std::string head(lime_header_bytes, '\0');
    file.read(at, head.size(), head.data());
    if (decode<std::uint32_t>(head.data(), true) != lime_magic)
      file.refuse(fmt::format("is damaged: no LIME record starts at byte {}", at));
    const LimeRecord record{head.substr(16, head.find('\0', 16) - 16), at + head.size(),
                            decode<std::uint64_t>(&head[8], true)};
    if (record.bytes > file.size() - record.offset) {
      file.refuse(
          fmt::format("is truncated: its record '{}' has a size of {} bytes, and {} are left",
                      printable(record.type), record.bytes, file.size() - record.offset));
    }
    records.push_back(record);
    at = record.offset + (record.bytes + 7) / 8 * 8;
  }
  return records;
}

/// Searches rather than parses, since real files hold ill-formed XML.
std::string tag_value(const std::string& xml, const std::string& tag) {
  const std::size_t found = xml.find("<" + tag + ">");
  if (found == std::string::npos) return "";
  const std::size_t start = found + tag.size() + 2;
  return trimmed(xml.substr(start, xml.find('<', start) - start));
}

/// The links' record, and the text of those that describe it.
struct LimeContents {
  LimeRecord links{};
  std::map<std::string, std::string> texts;
};

LimeContents lime_contents(InputFile& file) {
  const std::vector<LimeRecord> records = lime_records(file);
  const auto first_of = [&](const char* type) {
    return std::find_if(records.begin(), records.end(),
                        [&](const LimeRecord& r) { return r.type == type; });
  };
  auto links = first_of("ildg-binary-data");
  if (links == records.end()) links = first_of("scidac-binary-data");
  if (links == records.end())
    file.refuse(
        "is a LIME file without links: it has no ildg-binary-data or scidac-binary-data record");
  LimeContents contents{*links, {}};
  const auto text_of = [&](const LimeRecord& record) {
    return file.text(record.offset, std::min<std::uint64_t>(record.bytes, 1U << 16U));
  };
  for (auto record = records.begin(); record != links; ++record) {
    if (record->type == "ildg-format" || record->type == "xlf-info" ||
        record->type.rfind("scidac-private-", 0) == 0)
      contents.texts[record->type] = text_of(*record);
  }
  for (auto record = links + 1;
       record != records.end() && record->type.find("binary-data") == std::string::npos; ++record) {
    if (record->type == "scidac-checksum" || record->type == "ildg-format")
      contents.texts.emplace(record->type, text_of(*record));
  }
  return contents;
}

/// Parts that no record states stay empty or 0.
struct LimeShape {
  ExpectedShape lattice;
  int bits = 0;
};

LimeShape stated_shape(const InputFile& file, std::map<std::string, std::string>& texts) {
  LimeShape shape;
  const auto settle = [&](auto& known, const auto& value, const char* what) {
    if (known != std::decay_t<decltype(known)>{} && known != value)
      file.refuse(std::string("its ILDG and SciDAC records disagree on the ") + what);
    known = value;
  };
  if (const std::string& xml = texts["ildg-format"]; !xml.empty()) {
    for (const char* tag : {"lx", "ly", "lz", "lt"})
      shape.lattice.extents.push_back(header_integer(file, tag, tag_value(xml, tag)));
    if (!tag_value(xml, "precision").empty())
      shape.bits = header_integer(file, "precision", tag_value(xml, "precision"));
    const std::string field = tag_value(xml, "field");
    if (field.size() == 8 && field.rfind("su", 0) == 0)
      shape.lattice.colours = header_integer(file, "the field's group", field.substr(2, 1));
  }
  if (const std::string& xml = texts["scidac-private-file-xml"]; !xml.empty()) {
    std::vector<int> extents;
    std::istringstream words(tag_value(xml, "dims"));
    for (std::string word; words >> word;) extents.push_back(header_integer(file, "dims", word));
    if (extents.size() != 4) file.refuse("its SciDAC header does not give four dims");
    settle(shape.lattice.extents, extents, "lattice");
    const std::string parts = tag_value(xml, "volfmt");
    if (!parts.empty() && parts != "0")
      file.refuse("is one part of a partitioned SciDAC file; join the parts first");
  }
  if (const std::string& xml = texts["scidac-private-record-xml"]; !xml.empty()) {
    const std::string precision = tag_value(xml, "precision");
    if (precision == "F" || precision == "D")
      settle(shape.bits, precision == "F" ? 32 : 64, "precision");
    const std::string colours = tag_value(xml, "colors");
    if (!colours.empty() && colours != "0")
      settle(shape.lattice.colours, header_integer(file, "colors", colours), "colours");
    const std::string count = tag_value(xml, "datacount");
    if (!count.empty() && count != "4")
      file.refuse("holds no gauge field: its datacount is " + printable(count) + ", not 4");
  }
  if (shape.bits != 0 && shape.bits != 32 && shape.bits != 64)
    file.refuse(fmt::format("has a precision of {} bits, not 32 or 64", shape.bits));
  return shape;
}

GaugeHeader lime_reading(const LimeRecord& links, const std::vector<int>& extents, int colours,
                         int bits) {
  GaugeHeader header;
  header.format = links.type == "ildg-binary-data" ? "ILDG" : "SciDAC";
  header.rows = header.colours = colours;
  header.sites.number = {bits / 8U, true};
  const double sites = static_cast<double>(links.bytes) / (1.0 * colours * colours * bits);
  header.extents = extents.size() == 4
                       ? extents
                       : std::vector<int>(4, static_cast<int>(std::lround(std::pow(sites, 0.25))));
  return header;
}

/// What is not stated is guessed, and a guess stands only if the size fits and the
/// links look unitary.
GaugeHeader completed_shape(InputFile& file, const LimeRecord& links, const LimeShape& stated,
                            const ExpectedShape& expected) {
  const std::vector<int>& extents =
      stated.lattice.extents.empty() ? expected.extents : stated.lattice.extents;
  for (const int colours : {3, 2, 4}) {
    for (const int bits : {64, 32}) {
      GaugeHeader header = lime_reading(
          links, extents, stated.lattice.colours > 0 ? stated.lattice.colours : colours,
          stated.bits > 0 ? stated.bits : bits);
      if (header.link_bytes() == static_cast<double>(links.bytes) && header.colours <= 64 &&
          has_unit_rows(file, links.offset, header))
        return header;
    }
  }
  if (stated.lattice.extents.empty()) {
    throw ArgumentError("ExpectedShape::extents",
                        file.path() + ": does not state its shape, and " +
                            (extents.empty() ? "no lattice of equal extents"
                                             : "the lattice " + format_extents(extents)) +
                            " gives unitary links of its size; say which extents to expect");
  }
  return lime_reading(links, extents, stated.lattice.colours > 0 ? stated.lattice.colours : 3,
                      stated.bits > 0 ? stated.bits : 64);
}

std::string lime_head(const std::string& type, std::uint64_t bytes, std::uint16_t flags) {
  std::string head;
  append_encoded(head, lime_magic, true);
  append_encoded(head, std::uint16_t{1}, true);
  append_encoded(head, flags, true);
  append_encoded(head, bytes, true);
  head += type;
  head.resize(lime_header_bytes);
  return head;
}

std::string lime_text(const std::string& type, const std::string& text, std::uint16_t flags) {
  return lime_head(type, text.size(), flags) + text + std::string((8 - text.size() % 8) % 8, '\0');
}

}  // namespace

std::vector<GaugeHeader> read_lime_header(InputFile& file, const ExpectedShape& expected) {
  if (file.size() < 4 || decode<std::uint32_t>(file.text(0, 4).data(), true) != lime_magic)
    return {};
  LimeContents contents = lime_contents(file);
  GaugeHeader header =
      completed_shape(file, contents.links, stated_shape(file, contents.texts), expected);
  require_link_bytes(file, header, contents.links.bytes);
  header.set_standard_order(contents.links.offset);
  if (const std::string& xml = contents.texts["scidac-checksum"]; !xml.empty()) {
    header.checksum = {Checksum::Kind::scidac,
                       header_hexadecimal(file, "suma", tag_value(xml, "suma")),
                       header_hexadecimal(file, "sumb", tag_value(xml, "sumb"))};
  }
  const std::string& info = contents.texts["xlf-info"];
  if (const std::size_t equals = info.find('=', info.find("plaquette"));
      equals != std::string::npos) {
    std::string value;
    std::istringstream(info.substr(equals + 1)) >> value;
    header.plaquette =
        header_real(file, "the plaquette of xlf-info", trimmed(value), header.sites.number);
  }
  return {header};
}

void write_ildg(OutputFile& file, const GaugeField& gauge, const std::string& name) {
  require_gauge_format("FILE.ildg", gauge.lattice().dimensions(), gauge.colours());
  const std::string declaration = R"(<?xml version="1.0" encoding="UTF-8"?>)";
  const Coordinates& extents = gauge.lattice().global();
  const std::uint64_t bytes =
      gauge.lattice().volume() * 4 * gauge.colours() * gauge.colours() * sizeof(Complex);
  const std::string format = fmt::format(
      R"({}<ildgFormat xmlns="http://www.lqcd.org/ildg"><version>1.0</version><field>su{}gauge</field>)"
      "<precision>64</precision><lx>{}</lx><ly>{}</ly><lz>{}</lz><lt>{}</lt></ildgFormat>",
      declaration, gauge.colours(), extents[0], extents[1], extents[2], extents[3]);
  // QIO takes a file without the four SciDAC records for SU(3). With no date, equal links give
  // equal bytes.
  const std::string of_file = fmt::format(
      "{}<scidacFile><version>1.1</version><spacetime>4</spacetime><dims>{} {} {} {} "
      "</dims><volfmt>0</volfmt></scidacFile>",
      declaration, extents[0], extents[1], extents[2], extents[3]);
  const std::string of_record = fmt::format(
      "{0}<scidacRecord><version>1.1</version><date>unknown</date><recordtype>0</recordtype>"
      "<datatype>QDP_D{1}_ColorMatrix</datatype><precision>D</precision><colors>{1}</"
      "colors><spins>1</spins>"
      "<typesize>{2}</typesize><datacount>4</datacount></scidacRecord>",
      declaration, gauge.colours(), sizeof(Complex) * gauge.colours() * gauge.colours());
  const std::string title = declaration + "<title>gauge field written by overlap</title>";
  const std::string before =
      lime_text("scidac-private-file-xml", of_file, 0x8000) +
      lime_text("scidac-file-xml", title, 0x4000) +
      lime_text("scidac-private-record-xml", of_record, 0x8000) +
      lime_text("scidac-record-xml", title, 0) + lime_text("ildg-format", format, 0) +
      lime_text("ildg-data-lfn", name, 0) + lime_head("ildg-binary-data", bytes, 0);
  const Checksum checksum = write_links(file, before.size(), gauge, Checksum::Kind::scidac);
  if (ranks::index() != 0) return;
  const std::string sums = fmt::format(
      "{}<scidacChecksum><version>1.0</version><suma>{:08x}</suma><sumb>{:08x}</sumb></"
      "scidacChecksum>",
      declaration, checksum.first, checksum.second);
  file.write(0, before);
  file.write(before.size() + bytes, lime_text("scidac-checksum", sums, 0x4000));
}

}  // namespace overlap::io
