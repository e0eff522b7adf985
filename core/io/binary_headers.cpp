// The formats whose header is a few binary numbers: MILC, openQCD, DDalphaAMG and HiRep.
#include <overlap/core/io/gauge_header.hpp>

namespace overlap::io {
namespace {

std::vector<int> leading_integers(InputFile& file, std::size_t count, bool big_endian) {
  std::string bytes = file.text(0, 4 * count);
  bytes.resize(4 * count);
  std::vector<int> integers(count);
  for (std::size_t i = 0; i < count; ++i)
    integers[i] = decode<std::int32_t>(&bytes[4 * i], big_endian);
  return integers;
}

/// Without a magic number, only the size tells these formats.
bool fills_file(const InputFile& file, const GaugeHeader& header, int header_bytes) {
  return header.colours > 0 && header.colours <= 64 &&
         *std::min_element(header.extents.begin(), header.extents.end()) > 0 &&
         header.link_bytes() + header_bytes == static_cast<double>(file.size());
}

/// Each link is a run of its own; `number(site, mu)` counts links from the start of the data.
template <class Number>
void set_link_order(GaugeHeader& header, std::uint64_t offset, const Coordinates& axes,
                    const Number& number) {
  header.sites.runs = 4;
  header.sites.run_length = header.colours * header.colours;
  header.sites.axes = axes;
  const std::uint64_t link_bytes = sizeof(Complex) * header.sites.run_length;
  header.sites.locate = [=](const Coordinates& site, int mu) {
    return offset + number(site, mu) * link_bytes;
  };
}

std::uint64_t position_z_fastest(const Coordinates& site, const std::vector<int>& extents) {
  return position_of({site[2], site[1], site[0], site[3]},
                     {extents[2], extents[1], extents[0], extents[3]});
}

}  // namespace

std::vector<GaugeHeader> read_milc_header(InputFile& file) {
  for (const bool big_endian : {false, true}) {
    const std::vector<int> words = leading_integers(file, 24, big_endian);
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

std::vector<GaugeHeader> read_openqcd_headers(InputFile& file) {
  const std::vector<int> words = leading_integers(file, 4, false);
  GaugeHeader ddalpha;
  ddalpha.format = "DDalphaAMG";
  ddalpha.extents = {words[3], words[2], words[1], words[0]};
  if (!fills_file(file, ddalpha, 24)) return {};
  ddalpha.plaquette = {decode<double>(file.text(16, 8).data(), false) / 3, 1e-12};
  const Coordinates all{words[3], words[2], words[1], words[0]};
  set_link_order(ddalpha, 24, {0, 1, 2, 3}, [=](const Coordinates& site, int mu) {
    return 4 * position_of(site, all) + 3 - mu;
  });
  if (std::any_of(words.begin(), words.end(), [](int extent) { return extent % 2 == 1; }))
    return {ddalpha};

  GaugeHeader openqcd = ddalpha;
  openqcd.format = "openQCD";
  openqcd.extents = {words[1], words[2], words[3], words[0]};
  // Odd sites hold the links that leave them and those that arrive.
  set_link_order(openqcd, 24, {2, 1, 0, 3}, [extents = openqcd.extents](Coordinates site, int mu) {
    const int arrives = (site[0] + site[1] + site[2] + site[3] + 1) % 2;
    site[mu] = (site[mu] + arrives) % extents[mu];
    return position_z_fastest(site, extents) / 2 * 8 +
           static_cast<std::uint64_t>((mu + 1) % 4 * 2 + arrives);
  });
  return {openqcd, ddalpha};
}

std::vector<GaugeHeader> read_hirep_header(InputFile& file) {
  const std::vector<int> words = leading_integers(file, 5, true);
  GaugeHeader header;
  header.format = "HiRep";
  header.rows = header.colours = words[0];
  header.extents = {words[2], words[3], words[4], words[1]};
  header.sites.number = {8, true};
  if (!fills_file(file, header, 28)) return {};
  header.plaquette = {decode<double>(file.text(20, 8).data(), true), 1e-12};
  set_link_order(header, 28, {2, 1, 0, 3},
                 [extents = header.extents](const Coordinates& site, int mu) {
                   return 4 * position_z_fastest(site, extents) + (mu + 1) % 4;
                 });
  return {header};
}

}  // namespace overlap::io
