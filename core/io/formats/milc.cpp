#include <overlap/core/io/formats/binary_header.hpp>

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

}  // namespace overlap::io
