#include <overlap/core/io/formats/binary_header.hpp>

namespace overlap::io {

std::vector<GaugeHeader> read_hirep_header(InputFile& file) {
  const std::vector<int> words = detail::leading_integers(file, 5, true);
  GaugeHeader header;
  header.format = "HiRep";
  header.rows = header.colours = words[0];
  header.extents = {words[2], words[3], words[4], words[1]};
  header.sites.number = {8, true};
  if (!detail::fills_file(file, header, 28)) return {};
  header.plaquette = {decode<double>(file.text(20, 8).data(), true), 1e-12};
  detail::set_link_order(header, 28, {2, 1, 0, 3},
                         [extents = header.extents](const Coordinates& site, int mu) {
                           return 4 * detail::position_z_fastest(site, extents) + (mu + 1) % 4;
                         });
  return {header};
}

}  // namespace overlap::io
