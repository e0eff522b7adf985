#include <overlap/core/io/gauge_writers.hpp>

namespace overlap::io {

Checksum write_links(OutputFile& file, std::uint64_t offset, const GaugeField& gauge,
                     Checksum::Kind kind) {
  return write_links(file, standard_links(offset, gauge, {8, kind != Checksum::Kind::absent}),
                     gauge, kind);
}

StoredSites standard_links(std::uint64_t offset, const GaugeField& gauge, NumberFormat number) {
  const Lattice& lattice = gauge.lattice();
  return in_standard_order(offset, lattice.global(),
                           lattice.dimensions() * gauge.colours() * gauge.colours(), number);
}

Checksum write_links(OutputFile& file, const StoredSites& stored, const GaugeField& gauge,
                     Checksum::Kind kind) {
  Checksum checksum{kind};
  write_sites_together(
      file, stored, gauge.layout(),
      [&](std::uint64_t position, std::string_view bytes) {
        checksum.add(position, bytes, stored.number);
      },
      [&](const std::vector<int>& slots) { return gauge.read(slots); });
  checksum.gather_from_all_ranks();
  return checksum;
}

}  // namespace overlap::io
