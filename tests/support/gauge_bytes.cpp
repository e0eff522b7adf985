#include "gauge_bytes.hpp"

#include <algorithm>
#include <cstring>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <overlap/core/fields/plaquette.hpp>

namespace overlap::test {
namespace {

template <class T>
std::string bytes_of(T value, bool big_endian) {
  std::string bytes(reinterpret_cast<const char*>(&value), sizeof value);
  if (big_endian) std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

std::string real_bytes(double x, Encoding encoding) {
  return encoding.bits == 64 ? bytes_of(x, encoding.big_endian)
                             : bytes_of(static_cast<float>(x), encoding.big_endian);
}

std::string integer_bytes(const std::vector<int>& values, bool big_endian) {
  std::string bytes;
  for (const int value : values) bytes += bytes_of(value, big_endian);
  return bytes;
}

struct LinkBytes {
  LinkBytes(const GaugeField& gauge, Encoding how, bool all_rows = true)
      : l(gauge.lattice().global()),
        links(gauge.to_array()),
        n(gauge.colours()),
        rows(all_rows ? n : n - 1),
        encoding(how) {}

  std::string link(Coordinates site, int mu) const {
    for (int nu = 0; nu < 4; ++nu) site[nu] = (site[nu] + l[nu]) % l[nu];
    std::string bytes;
    for (int k = 0; k < rows * n; ++k) {
      const Complex z = links[(position_of(site, l) * 4 + mu) * n * n + k];
      bytes += real_bytes(z.real(), encoding) + real_bytes(z.imag(), encoding);
    }
    return bytes;
  }
  std::string standard(const Coordinates& directions = {0, 1, 2, 3}) const {
    std::string bytes;
    for (std::size_t s = 0; s < volume_of(l); ++s) {
      for (const int mu : directions) bytes += link(site_at(s, l), mu);
    }
    return bytes;
  }
  /// t slowest, then x, y, and z fastest.
  Coordinates txyz_site(std::size_t s) const {
    const Coordinates c = site_at(s, {l[2], l[1], l[0], l[3]});
    return {c[2], c[1], c[0], c[3]};
  }

  /// As openQCD has them, within a block.
  std::string of_odd_sites(const Coordinates& start, const Coordinates& block) const {
    std::string bytes;
    for (std::size_t s = 0; s < volume_of(l); ++s) {
      const Coordinates site = txyz_site(s);
      bool is_taken = (site[0] + site[1] + site[2] + site[3]) % 2 == 1;
      for (int mu = 0; mu < 4; ++mu)
        is_taken = is_taken && site[mu] >= start[mu] && site[mu] < start[mu] + block[mu];
      for (const int mu : {3, 0, 1, 2}) {
        Coordinates before = site;
        --before[mu];
        if (is_taken) bytes += link(site, mu) + link(before, mu);
      }
    }
    return bytes;
  }

  Coordinates l;
  Vector links;
  int n, rows;
  Encoding encoding;
};

std::vector<std::uint32_t> host_words(const std::string& bytes) {
  std::vector<std::uint32_t> words(bytes.size() / 4);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  return words;
}

std::uint32_t rotated_xor(const std::vector<std::uint32_t>& words, std::size_t period) {
  std::uint32_t sum = 0;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::uint64_t wide = std::uint64_t{words[i]} << (i % period);
    sum ^= static_cast<std::uint32_t>(wide | wide >> 32U);
  }
  return sum;
}

}  // namespace

std::string lime_record(std::string type, const std::string& payload) {
  type.resize(128);
  return "\x45\x67\x89\xAB" + integer_bytes({1 << 16, 0, static_cast<int>(payload.size())}, true) +
         type + payload + std::string((8 - payload.size() % 8) % 8, '\0');
}

std::string nersc_bytes(const GaugeField& gauge, Encoding encoding, bool all_rows,
                        const std::string& floating_point) {
  std::uint32_t sum = 0;
  for (const std::uint32_t word :
       host_words(LinkBytes(gauge, {encoding.bits, false}, all_rows).standard()))
    sum += word;
  const LinkBytes links(gauge, encoding, all_rows);
  return fmt::format(
             "\nBEGIN_HEADER\nCHECKSUM =  {:x}\nNOTE = a=b\nEMPTY =\nDATATYPE = "
             "4D_SU{}_GAUGE{}\nDIMENSION_1 = {}\nDIMENSION_2 = {}\nDIMENSION_3 = {}\n"
             "DIMENSION_4 = {}\nPLAQUETTE = {:.6f}\n{}END_HEADER\n",
             sum, links.n, all_rows ? fmt::format("_{0}x{0}", links.n) : "", links.l[0], links.l[1],
             links.l[2], links.l[3], plaquette(gauge),
             floating_point.empty() ? "" : "FLOATING_POINT = " + floating_point + "\n") +
         links.standard();
}

std::string lime_bytes(const GaugeField& gauge, int bits, const std::string& records,
                       bool all_rows) {
  const LinkBytes links(gauge, {bits, true}, all_rows);
  const std::string data = links.standard();
  if (records == "bare") return lime_record("ildg-binary-data", data);
  std::vector<std::uint32_t> sums(volume_of(links.l));
  const std::size_t site = data.size() / sums.size();
  for (std::size_t s = 0; s < sums.size(); ++s)
    sums[s] = crc32(0, reinterpret_cast<const Bytef*>(&data[s * site]), site);
  const std::string shape =
      records == "ildg"
          ? lime_record("ildg-format",
                        fmt::format("<field>{}{}gauge</field>{}<precision>{}</precision><lx>{}</"
                                    "lx><ly>{}</ly><lz>{}</lz><lt>{}</lt>",
                                    links.n == 1 ? "u" : "su", links.n,
                                    all_rows ? "" : fmt::format("<rows>{}</rows>", links.rows),
                                    bits, links.l[0], links.l[1], links.l[2], links.l[3]))
          : lime_record("scidac-private-file-xml", fmt::format("<dims>{} </dims><volfmt>0</volfmt>",
                                                               fmt::join(links.l, " "))) +
                lime_record(
                    "scidac-private-record-xml",
                    fmt::format(
                        "<precision>{}</precision><colors>{}</colors><datacount>4</datacount>",
                        bits == 32 ? "F" : "D", links.n));
  return shape + lime_record(records + "-binary-data", data) + lime_record("unknown", "abc") +
         lime_record("scidac-checksum", fmt::format("<suma>{:x}</suma><sumb>{:x}</sumb>",
                                                    rotated_xor(sums, 29), rotated_xor(sums, 31)));
}

std::string milc_bytes(const GaugeField& gauge, bool big_endian, bool version_5) {
  const LinkBytes links(gauge, {32, big_endian});
  const auto words = host_words(LinkBytes(gauge, {32, false}).standard());
  return integer_bytes({version_5 ? 20103 : 59354, links.l[0], links.l[1], links.l[2], links.l[3]},
                       big_endian) +
         std::string(version_5 ? 68 : 8, '\0') +
         (version_5 ? bytes_of(rotated_xor(words, 29), big_endian) +
                          bytes_of(rotated_xor(words, 31), big_endian)
                    : "") +
         links.standard();
}

std::string openqcd_bytes(const GaugeField& gauge) {
  const LinkBytes links(gauge, {64, false});
  std::string bytes = integer_bytes({links.l[3], links.l[0], links.l[1], links.l[2]}, false) +
                      bytes_of(3 * plaquette(gauge), false);
  return bytes + links.of_odd_sites({}, links.l);
}

std::vector<std::string> openqcd_blocks(const GaugeField& gauge, const Coordinates& block) {
  const LinkBytes links(gauge, {64, false});
  const auto time_first = [](const Coordinates& c) {
    return integer_bytes({c[3], c[0], c[1], c[2]}, false);
  };
  std::vector<std::string> files;
  for (std::size_t s = 0; s < volume_of(links.l); ++s) {
    const Coordinates start = links.txyz_site(s);
    bool is_corner = true;
    for (int mu = 0; mu < 4; ++mu) is_corner = is_corner && start[mu] % block[mu] == 0;
    if (is_corner)
      files.push_back(time_first(links.l) + time_first(block) + time_first(start) +
                      bytes_of(3 * plaquette(gauge), false) + links.of_odd_sites(start, block));
  }
  return files;
}

std::string bridge_bytes(const GaugeField& gauge) { return LinkBytes(gauge, {}).standard(); }

std::string bridge_text(const GaugeField& gauge) {
  std::string text;
  for (const Complex& z : gauge.to_array())
    text += fmt::format("{:.16e}\n{:.16e}\n", z.real(), z.imag());
  return text;
}

std::string ddalpha_bytes(const GaugeField& gauge) {
  const LinkBytes links(gauge, {64, false});
  return integer_bytes({links.l[3], links.l[2], links.l[1], links.l[0]}, false) +
         bytes_of(3 * plaquette(gauge), false) + links.standard({3, 2, 1, 0});
}

std::string hirep_bytes(const GaugeField& gauge) {
  const LinkBytes links(gauge, {64, true});
  std::string bytes =
      integer_bytes({links.n, links.l[3], links.l[0], links.l[1], links.l[2]}, true) +
      bytes_of(plaquette(gauge), true);
  for (std::size_t s = 0; s < volume_of(links.l); ++s) {
    for (const int mu : {3, 0, 1, 2}) bytes += links.link(links.txyz_site(s), mu);
  }
  return bytes;
}

std::string npy_bytes(const Vector& values, const std::vector<int>& shape, const std::string& type,
                      bool fortran_order) {
  const std::string text =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n", type,
                  fortran_order ? "True" : "False", fmt::join(shape, ", "));
  std::string bytes = std::string("\x93NUMPY\1\0", 8) +
                      bytes_of(static_cast<std::uint16_t>(text.size()), false) + text;
  const Encoding encoding{type.substr(1) == "c16" || type.substr(1) == "f8" ? 64 : 32,
                          type[0] == '>'};
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::size_t reversed = 0;
    std::size_t rest = i;
    for (const int extent : shape) {
      reversed = reversed * extent + rest % extent;
      rest /= extent;
    }
    const Complex z = values[fortran_order ? reversed : i];
    bytes +=
        real_bytes(z.real(), encoding) + (type[1] == 'c' ? real_bytes(z.imag(), encoding) : "");
  }
  return bytes;
}

}  // namespace overlap::test
