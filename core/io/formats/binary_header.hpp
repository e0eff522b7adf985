#pragma once

#include <overlap/core/io/gauge_header.hpp>

// For the formats whose header is a few binary numbers.
namespace overlap::detail {

inline std::vector<int> leading_integers(io::InputFile& file, std::size_t count, bool big_endian) {
  std::string bytes = file.text(0, 4 * count);
  bytes.resize(4 * count);
  std::vector<int> integers(count);
  for (std::size_t i = 0; i < count; ++i)
    integers[i] = io::decode<std::int32_t>(&bytes[4 * i], big_endian);
  return integers;
}

/// Without a magic number, only the size tells these formats. No real file has 64 colours.
inline bool fills_file(const io::InputFile& file, const io::GaugeHeader& header, int header_bytes) {
  return header.colours > 0 && header.colours <= 64 &&
         *std::min_element(header.extents.begin(), header.extents.end()) > 0 &&
         header.link_bytes() + header_bytes == static_cast<double>(file.size());
}

/// Each link is a run of its own; `number(site, mu)` counts links from the start of the data.
template <class Number>
void set_link_order(io::GaugeHeader& header, std::uint64_t offset, const Coordinates& axes,
                    const Number& number) {
  header.sites.runs = 4;
  header.sites.run_length = header.colours * header.colours;
  header.sites.axes = axes;
  const std::uint64_t link_bytes = sizeof(Complex) * header.sites.run_length;
  header.sites.locate = [=](const Coordinates& site, int mu) {
    return offset + number(site, mu) * link_bytes;
  };
}

inline std::uint64_t position_z_fastest(const Coordinates& site, const std::vector<int>& extents) {
  return position_of({site[2], site[1], site[0], site[3]},
                     {extents[2], extents[1], extents[0], extents[3]});
}

}  // namespace overlap::detail
