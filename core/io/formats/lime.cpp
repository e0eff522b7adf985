// ILDG and SciDAC gauge files, which are both chains of LIME records.
#include <cmath>
#include <map>
#include <sstream>

#include <fmt/format.h>

#include <overlap/core/io/formats/lime_records.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

using detail::LimeRecord;
using detail::tag_value;

/// The links' record, and the text of those that describe it.
struct LimeContents {
  LimeRecord links{};
  std::map<std::string, std::string> texts;
};

LimeContents lime_contents(InputFile& file) {
  const std::vector<LimeRecord> records = detail::lime_records(file);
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
  for (auto record = records.begin(); record != links; ++record) {
    if (record->type == "ildg-format" || record->type == "xlf-info" ||
        record->type.rfind("scidac-private-", 0) == 0)
      contents.texts[record->type] = record->text(file);
  }
  for (auto record = links + 1;
       record != records.end() && record->type.find("binary-data") == std::string::npos; ++record) {
    if (record->type == "scidac-checksum" || record->type == "ildg-format")
      contents.texts.emplace(record->type, record->text(file));
  }
  return contents;
}

/// Parts that no record states stay empty or 0.
struct LimeShape {
  ExpectedShape lattice;
  int bits = 0, rows = 0;
};

int colours_of_field(const InputFile& file, const std::string& field) {
  if (field == "u1gauge") return 1;
  const std::size_t end = field.rfind("gauge");
  if (field.rfind("su", 0) == 0 && end != std::string::npos)
    return header_integer(file, "the field's group", field.substr(2, end - 2));
  for (const char* other : {"so", "sp", "u"}) {
    if (field.rfind(other, 0) == 0)
      file.refuse("holds the ILDG field " + printable(field) +
                  "; only u1gauge, su2gauge and su3gauge are supported");
  }
  return 0;
}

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
    shape.lattice.colours = colours_of_field(file, tag_value(xml, "field"));
    if (!tag_value(xml, "rows").empty())
      shape.rows = header_integer(file, "rows", tag_value(xml, "rows"));
  }
  if (const std::string& xml = texts["scidac-private-file-xml"]; !xml.empty()) {
    const std::vector<int> extents = detail::scidac_extents(file, xml);
    if (extents.size() != 4) file.refuse("its SciDAC header does not give four dims");
    settle(shape.lattice.extents, extents, "lattice");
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
                         int bits, int rows) {
  GaugeHeader header;
  header.format = links.type == "ildg-binary-data" ? "ILDG" : "SciDAC";
  header.colours = colours;
  header.rows = rows > 0 ? rows : colours;
  header.sites.number = {bits / 8U, true};
  const double sites = static_cast<double>(links.bytes) / (1.0 * header.rows * colours * bits);
  header.extents = extents.size() == 4
                       ? extents
                       : std::vector<int>(4, static_cast<int>(std::lround(std::pow(sites, 0.25))));
  return header;
}

/// What is not stated is guessed, and a guess stands only if the size fits and the
/// links look unitary. The reader then tests the extents.
GaugeHeader completed_shape(InputFile& file, const LimeRecord& links, const LimeShape& stated,
                            const ExpectedShape& expected) {
  const std::vector<int>& extents =
      stated.lattice.extents.empty() ? expected.extents : stated.lattice.extents;
  for (const int colours : {3, 2, 4, 1}) {
    for (const int bits : {64, 32}) {
      GaugeHeader header = lime_reading(
          links, extents, stated.lattice.colours > 0 ? stated.lattice.colours : colours,
          stated.bits > 0 ? stated.bits : bits, stated.rows);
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
                      stated.bits > 0 ? stated.bits : 64, stated.rows);
}

}  // namespace

std::vector<GaugeHeader> read_lime_header(InputFile& file, const ExpectedShape& expected) {
  if (!detail::is_lime(file)) return {};
  LimeContents contents = lime_contents(file);
  const LimeShape stated = stated_shape(file, contents.texts);
  GaugeHeader header = completed_shape(file, contents.links, stated, expected);
  if (header.rows > header.colours || header.rows < header.colours - 1)
    file.refuse(fmt::format("has {} rows of each {} link, but at most the last may be left out",
                            header.rows, group_name(header.colours)));
  if (stated.lattice.extents.empty())
    header.extents_are = expected.extents.size() == 4 ? GaugeHeader::Extents::expected
                                                      : GaugeHeader::Extents::guessed;
  require_link_bytes(file, header, contents.links.bytes);
  header.set_standard_order(contents.links.offset);
  if (const std::string& xml = contents.texts["scidac-checksum"]; !xml.empty())
    header.checksum = detail::scidac_checksum(file, xml);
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

void write_ildg(OutputFile& file, const GaugeField& gauge, const std::string& name, int bits) {
  const std::vector<int> extents = gauge.lattice().extents();
  const int colours = gauge.colours();
  require_gauge_format("FILE.ildg", extents, colours, bits);
  const NumberFormat number{bits / 8U, true};
  const std::size_t link_bytes = 2 * number.bytes * colours * colours;
  const std::uint64_t bytes = gauge.lattice().volume() * 4 * link_bytes;
  const std::string format = fmt::format(
      R"({}<ildgFormat xmlns="http://www.lqcd.org/ildg"><version>1.0</version><field>su{}gauge</field>)"
      "<precision>{}</precision><lx>{}</lx><ly>{}</ly><lz>{}</lz><lt>{}</lt></ildgFormat>",
      detail::xml_declaration, colours, bits, extents[0], extents[1], extents[2], extents[3]);
  const std::string type = fmt::format("QDP_{}{}_ColorMatrix", bits == 32 ? 'F' : 'D', colours);
  const std::string title = "<title>gauge field written by overlap</title>";
  // QIO takes a file without the four SciDAC records for SU(3).
  const std::string before =
      detail::scidac_file_records(extents, title) +
      detail::scidac_data_records({type, bits, colours, 1, link_bytes, 4}, title) +
      detail::lime_text("ildg-format", format) + detail::lime_text("ildg-data-lfn", name) +
      detail::lime_head("ildg-binary-data", bytes);
  const Checksum checksum = write_links(file, standard_links(before.size(), gauge, number), gauge,
                                        Checksum::Kind::scidac);
  if (ranks::index() != 0) return;
  file.write(0, before);
  file.write(before.size() + bytes, detail::scidac_checksum_record(checksum));
}

}  // namespace overlap::io
