// openQCD and DDalphaAMG, which share a header.
#include <overlap/core/io/formats/binary_header.hpp>

namespace overlap::io {

std::vector<GaugeHeader> read_openqcd_headers(InputFile& file) {
  const std::vector<int> words = detail::leading_integers(file, 4, false);
  GaugeHeader ddalpha;
  ddalpha.format = "DDalphaAMG";
  ddalpha.extents = {words[3], words[2], words[1], words[0]};
  if (!detail::fills_file(file, ddalpha, 24)) return {};
  ddalpha.plaquette = {decode<double>(file.text(16, 8).data(), false) / 3, 1e-12};
  const Coordinates all{words[3], words[2], words[1], words[0]};
  detail::set_link_order(ddalpha, 24, {0, 1, 2, 3}, [=](const Coordinates& site, int mu) {
    return 4 * position_of(site, all) + 3 - mu;
  });
  if (std::any_of(words.begin(), words.end(), [](int extent) { return extent % 2 == 1; }))
    return {ddalpha};

  GaugeHeader openqcd = ddalpha;
  openqcd.format = "openQCD";
  openqcd.extents = {words[1], words[2], words[3], words[0]};
  // Odd sites hold the links that leave them and those that arrive.
  detail::set_link_order(openqcd, 24, {2, 1, 0, 3},
                         [extents = openqcd.extents](Coordinates site, int mu) {
                           const int arrives = (site[0] + site[1] + site[2] + site[3] + 1) % 2;
                           site[mu] = (site[mu] + arrives) % extents[mu];
                           return detail::position_z_fastest(site, extents) / 2 * 8 +
                                  static_cast<std::uint64_t>((mu + 1) % 4 * 2 + arrives);
                         });
  return {openqcd, ddalpha};
}

}  // namespace overlap::io
