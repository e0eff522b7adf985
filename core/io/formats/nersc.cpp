#include <ctime>
#include <map>
#include <sstream>

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

using NerscKeys = std::map<std::string, std::string>;

NerscKeys nersc_keys(const std::string& text) {
  NerscKeys keys;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t equals = line.find('=');
    if (equals != std::string::npos)
      keys.emplace(trimmed(line.substr(0, equals)), trimmed(line.substr(equals + 1)));
  }
  return keys;
}

void read_datatype(const InputFile& file, const std::string& type, GaugeHeader& header) {
  for (header.colours = 2; header.colours <= 9; ++header.colours) {
    const std::string base = fmt::format("4D_SU{}_GAUGE", header.colours);
    header.rows = type == base ? header.colours - 1 : header.colours;
    if (type == base || type == fmt::format("{0}_{1}x{1}", base, header.colours)) return;
  }
  file.refuse("has the NERSC DATATYPE '" + printable(type) +
              "', which is not a gauge field such as 4D_SU3_GAUGE_3x3");
}

void read_floating_point(InputFile& file, const std::string& type, std::uint64_t offset,
                         GaugeHeader& header) {
  const std::string size = type.empty() ? "IEEE32" : type.substr(0, 6);
  const std::string order = type.size() > 6 ? type.substr(6) : "";
  if ((size != "IEEE32" && size != "IEEE64") ||
      (!order.empty() && order != "BIG" && order != "LITTLE")) {
    file.refuse("has the unknown FLOATING_POINT '" + printable(type) + "'");
  }
  header.sites.number = {size == "IEEE32" ? 4U : 8U, order == "BIG"};
  if (order.empty()) header.sites.number.big_endian = !has_unit_rows(file, offset, header);
}

std::string nersc_header(const GaugeField& gauge, const std::string& measured,
                         const Checksum& checksum, int sequence, int bits) {
  std::string text = fmt::format(
      "BEGIN_HEADER\nHDR_VERSION = 1.0\nDATATYPE = 4D_SU{0}_GAUGE_{0}x{0}\nSTORAGE_FORMAT = 1.0\n",
      gauge.colours());
  for (int mu = 0; mu < 4; ++mu)
    text += fmt::format("DIMENSION_{} = {}\n", mu + 1, gauge.lattice().global()[mu]);
  text += measured;
  for (int mu = 0; mu < 4; ++mu) text += fmt::format("BOUNDARY_{} = PERIODIC\n", mu + 1);
  return text + fmt::format(
                    "CHECKSUM = {}\nENSEMBLE_ID = overlap\nENSEMBLE_LABEL = "
                    "overlap\nSEQUENCE_NUMBER = {}\nCREATOR = overlap\n"
                    "CREATION_DATE = {:%Y-%m-%d}\nFLOATING_POINT = IEEE{}BIG\nEND_HEADER\n",
                    checksum.text(), sequence, fmt::gmtime(std::time(nullptr)), bits);
}

GaugeField rounded_to_floats(const GaugeField& gauge) {
  GaugeField rounded = gauge.blank(GaugeField::Storage::full);
  const std::vector<int> all = gauge.layout().slots_in_array_order();
  constexpr std::size_t batch = 512;
  for (std::size_t first = 0; first < all.size(); first += batch) {
    const std::vector<int> slots(&all[first], all.data() + std::min(first + batch, all.size()));
    std::vector<Complex> links = gauge.read(slots);
    // An optimiser may drop a conversion there and back.
    for (Complex& entry : links) {
      const volatile auto real = static_cast<float>(entry.real());
      const volatile auto imaginary = static_cast<float>(entry.imag());
      entry = {real, imaginary};
    }
    rounded.write(slots, links.data());
  }
  return rounded;
}

}  // namespace

std::vector<GaugeHeader> read_nersc_header(InputFile& file) {
  const std::string text = file.text(0, 1U << 20U);
  if (trimmed(text.substr(0, 1024)).rfind("BEGIN_HEADER", 0) != 0) return {};
  const std::size_t end = text.find('\n', text.find("END_HEADER"));
  if (end == std::string::npos)
    file.refuse("is truncated or damaged: its NERSC header has no END_HEADER");
  NerscKeys keys = nersc_keys(text.substr(0, end));

  GaugeHeader header;
  header.format = "NERSC";
  for (const char* key : {"DIMENSION_1", "DIMENSION_2", "DIMENSION_3", "DIMENSION_4"})
    header.extents.push_back(header_integer(file, key, keys[key]));
  read_datatype(file, keys["DATATYPE"], header);
  read_floating_point(file, keys["FLOATING_POINT"], end + 1, header);
  require_link_bytes(file, header, file.size() - end - 1);
  header.set_standard_order(end + 1);
  if (!keys["CHECKSUM"].empty())
    header.checksum = {Checksum::Kind::nersc,
                       header_hexadecimal(file, "CHECKSUM", keys["CHECKSUM"])};
  if (!keys["PLAQUETTE"].empty())
    header.plaquette = header_real(file, "PLAQUETTE", keys["PLAQUETTE"], header.sites.number);
  if (!keys["LINK_TRACE"].empty())
    header.link_trace = header_real(file, "LINK_TRACE", keys["LINK_TRACE"], header.sites.number);
  return {header};
}

void write_nersc(OutputFile& file, const GaugeField& gauge, int sequence, int bits) {
  require_gauge_format("FILE.nersc", gauge.lattice().extents(), gauge.colours(), bits);
  // The header describes the numbers as they are written.
  const GaugeField written = bits == 32 ? rounded_to_floats(gauge) : gauge;
  const double trace = link_trace(written);
  const std::string measured =
      fmt::format("LINK_TRACE = {:.15f}\nPLAQUETTE = {:.15f}\n", trace, plaquette(written));
  const auto header = [&](const Checksum& checksum) {
    return nersc_header(gauge, measured, checksum, sequence, bits);
  };
  const Checksum checksum = write_links(
      file, standard_links(header({Checksum::Kind::nersc}).size(), gauge, {bits / 8U, true}), gauge,
      Checksum::Kind::nersc);
  if (ranks::index() == 0) file.write(0, header(checksum));
}

}  // namespace overlap::io
