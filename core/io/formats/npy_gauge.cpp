// Links as a NumPy array.
#include <overlap/core/io/gauge_header.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/io/npy.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {

std::vector<GaugeHeader> read_npy_gauge_header(InputFile& file) {
  if (!is_npy(file)) return {};
  const NpyHeader array = read_npy_header(file);
  const Shape& shape = array.shape;
  const std::size_t d = shape.size() - 3;
  if (shape.size() < 5 || d > 4 || shape[d] != d || shape[d + 1] != shape[d + 2] ||
      shape[d + 1] > 64) {
    file.refuse(
        "has shape " + format_shape(shape) +
        ", but a gauge field is [t, z, y, x, mu, N, N], without t in 3D and without t and z in 2D");
  }
  GaugeHeader header;
  header.format = "npy";
  header.extents.assign(shape.rbegin() + 3, shape.rend());
  header.rows = header.colours = static_cast<int>(shape.back());
  header.sites = array.sites(0, static_cast<int>(d));
  return {header};
}

void write_npy_gauge(OutputFile& file, const GaugeField& gauge, int bits) {
  const auto colours = static_cast<std::uint64_t>(gauge.colours());
  const std::vector<int> extents = gauge.lattice().extents();
  const std::string header = npy_header(
      shape_around({}, extents, {extents.size(), colours, colours}), bits == 32 ? "<c8" : "<c16");
  if (ranks::index() == 0) file.write(0, header);
  write_links(file, standard_links(header.size(), gauge, {bits / 8U, false}), gauge,
              Checksum::Kind::absent);
}

}  // namespace overlap::io
