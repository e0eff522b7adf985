#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/io/site_stream.hpp>

namespace overlap::io {

Checksum write_links(OutputFile& file, std::uint64_t offset, const GaugeField& gauge,
                     Checksum::Kind kind) {
  const NumberFormat number{8, kind != Checksum::Kind::absent};
  Checksum checksum{kind};
  write_sites_together(
      file, offset, number.big_endian, gauge.layout(),
      [&](std::uint64_t position, std::string_view bytes) {
        checksum.add(position, bytes, number);
      },
      [&](const std::vector<int>& slots) { return gauge.read(slots); });
  checksum.gather_from_all_ranks();
  return checksum;
}

}  // namespace overlap::io
