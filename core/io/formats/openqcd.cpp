// openQCD and DDalphaAMG, which share a header.
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/detail/stored_links.hpp>
#include <overlap/core/io/formats/binary_header.hpp>
#include <overlap/core/io/formats/openqcd.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap {
namespace {

constexpr int openqcd_header_bytes = 24;

/// The spatial links of a slice at a Schroedinger-functional boundary are all alike.
bool is_uniform_slice(const detail::StoredLinks& links, int time) {
  const Coordinates first{0, 0, 0, time};
  bool alike = true;
  for (int k = 0; k < 3; ++k) {
    for (int mu = 0; mu < 3; ++mu)
      alike = alike && links.link(first, k).entries == links.link(links.next(first, mu), k).entries;
  }
  return alike;
}

/// Such a file lacks the slice after its last, whose links are constant and diagonal. The stated
/// plaquette has that slice's plaquettes, which are 1, and those that lead to it in place of those
/// that wrap around. The diagonal of the mean staple bounds the latter, whatever the phases.
bool counts_a_further_slice(const detail::StoredLinks& links, double excess) {
  const Coordinates& extents = links.extents();
  const std::size_t sites = volume_of(extents) / extents[3];
  const double weight = 1 / (9 * static_cast<double>(sites));
  double wrapping = 0;
  double bound = 0;
  for (int k = 0; k < 3; ++k) {
    std::array<Complex, 3> diagonal{};
    for (std::size_t n = 0; n < sites; ++n) {
      const Coordinates zyx = site_at(n, {extents[2], extents[1], extents[0], 1});
      const Coordinates site{zyx[2], zyx[1], zyx[0], extents[3] - 1};
      const detail::SmallMatrix staple =
          links.link(site, 3).dagger() * links.link(site, k) * links.link(links.next(site, k), 3);
      wrapping += weight * (staple * links.link(links.next(site, 3), k).dagger()).real_trace();
      for (int a = 0; a < 3; ++a) diagonal[a] += staple.entries[a][a];
    }
    for (const Complex& sum : diagonal) bound += weight * std::abs(sum);
  }
  // Half of the planes of one slice.
  const double of_slice = 2 * extents[3] * excess;
  return of_slice > 0.1 && std::abs(of_slice - 1 + wrapping) <= bound + 1e-9;
}

void refuse_schroedinger_functional(io::InputFile& file, const io::GaugeHeader& header,
                                    double measured) {
  const detail::StoredLinks links(file, header);
  if ((is_uniform_slice(links, 0) && !is_uniform_slice(links, 1)) ||
      counts_a_further_slice(links, header.plaquette.value().value - measured)) {
    file.refuse(
        "is an openQCD file with Schrödinger-functional (SF) boundaries, of type 1 or 2. Its "
        "last time links lead to a slice that it lacks, and quarks must not hop around in time. "
        "Only periodic and open boundaries are supported");
  }
}

}  // namespace

io::GaugeHeader detail::openqcd_header(const std::vector<int>& extents,
                                       const std::vector<int>& block, std::uint64_t offset) {
  io::GaugeHeader header;
  header.format = "openQCD";
  header.extents = extents;
  header.explain_plaquette = refuse_schroedinger_functional;
  std::vector<int> blocks(4);
  for (int mu = 0; mu < 4; ++mu) blocks[mu] = extents[mu] / block[mu];
  const std::uint64_t block_sites = volume_of({block[0], block[1], block[2], block[3]});
  // Odd sites hold the links that leave them and those that arrive.
  set_link_order(header, offset, {2, 1, 0, 3}, [=](Coordinates site, int mu) {
    const int arrives = (site[0] + site[1] + site[2] + site[3] + 1) % 2;
    site[mu] = (site[mu] + arrives) % extents[mu];
    Coordinates its_block{};
    for (int nu = 0; nu < 4; ++nu) {
      its_block[nu] = site[nu] / block[nu];
      site[nu] %= block[nu];
    }
    const std::uint64_t position =
        position_z_fastest(its_block, blocks) * block_sites + position_z_fastest(site, block);
    return position / 2 * 8 + static_cast<std::uint64_t>((mu + 1) % 4 * 2 + arrives);
  });
  return header;
}

io::GaugeHeader::Stated detail::openqcd_plaquette(const std::string& bytes) {
  return {io::decode<double>(bytes.data(), false) / 3, 1e-12};
}

std::vector<io::GaugeHeader> io::read_openqcd_headers(InputFile& file) {
  const std::vector<int> words = detail::leading_integers(file, 4, false);
  GaugeHeader ddalpha;
  ddalpha.format = "DDalphaAMG";
  ddalpha.extents = {words[3], words[2], words[1], words[0]};
  if (!detail::fills_file(file, ddalpha, openqcd_header_bytes)) return {};
  ddalpha.plaquette = detail::openqcd_plaquette(file.text(16, 8));
  const Coordinates all{words[3], words[2], words[1], words[0]};
  detail::set_link_order(
      ddalpha, openqcd_header_bytes, {0, 1, 2, 3},
      [=](const Coordinates& site, int mu) { return 4 * position_of(site, all) + 3 - mu; });
  if (std::any_of(words.begin(), words.end(), [](int extent) { return extent % 2 == 1; }))
    return {ddalpha};

  const std::vector<int> extents{words[1], words[2], words[3], words[0]};
  GaugeHeader openqcd = detail::openqcd_header(extents, extents, openqcd_header_bytes);
  openqcd.plaquette = ddalpha.plaquette;
  return {openqcd, ddalpha};
}

void io::write_openqcd(OutputFile& file, const GaugeField& gauge) {
  const std::vector<int> extents = gauge.lattice().extents();
  require_gauge_format("FILE.openqcd", extents, gauge.colours(), 64);
  std::string header;
  for (const int mu : {3, 0, 1, 2}) append_encoded<std::int32_t>(header, extents[mu], false);
  append_encoded(header, 3 * plaquette(gauge), false);
  if (ranks::index() == 0) file.write(0, header);
  write_links(file, detail::openqcd_header(extents, extents, openqcd_header_bytes).sites, gauge,
              Checksum::Kind::absent);
}

}  // namespace overlap
