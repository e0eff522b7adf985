#include <overlap/core/io/formats/binary_header.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {

std::vector<GaugeHeader> read_milc_header(InputFile& file) {
  for (const bool big_endian : {false, true}) {
    const std::vector<int> words = detail::leading_integers(file, 24, big_endian);
    const bool version_5 = words[0] == 20103;
    if (!version_5 && words[0] != 59354) continue;
    GaugeHeader header;
    header.format = version_5 ? "MILC" : "MILC-v1";
    header.extents.assign(words.begin() + 1, words.begin() + 5);
    header.sites.number = {4, big_endian};
    const std::uint64_t offset = version_5 ? 96 : 28;
    if (version_5 && words[21] != 0)
      file.refuse("is a MILC file with its sites in an order of its own; save it in natural order");
    require_link_bytes(file, header, file.size() - std::min(offset, file.size()));
    header.set_standard_order(offset);
    if (version_5)
      header.checksum = {Checksum::Kind::milc, static_cast<std::uint32_t>(words[22]),
                         static_cast<std::uint32_t>(words[23])};
    return {header};
  }
  return {};
}

void write_milc(OutputFile& file, const GaugeField& gauge) {
  require_gauge_format("FILE.milc", gauge.lattice().extents(), gauge.colours(), 32);
  const Checksum checksum =
      write_links(file, standard_links(96, gauge, {4, true}), gauge, Checksum::Kind::milc);
  std::string header;
  append_encoded<std::int32_t>(header, 20103, true);
  for (const int extent : gauge.lattice().global())
    append_encoded<std::int32_t>(header, extent, true);
  // With no date, equal links give equal bytes. The last four say that the order is natural.
  header += "no date";
  header.resize(88);
  append_encoded(header, checksum.first, true);
  append_encoded(header, checksum.second, true);
  if (ranks::index() == 0) file.write(0, header);
}

}  // namespace overlap::io
