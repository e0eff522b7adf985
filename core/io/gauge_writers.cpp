#include <cctype>
#include <filesystem>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/io/npy.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {
std::string extension_of(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension;
}
}  // namespace

Checksum write_links(OutputFile& file, std::uint64_t offset, const GaugeField& gauge,
                     Checksum::Kind kind) {
  const NumberFormat number{8, kind != Checksum::Kind::absent};
  Checksum checksum{kind};
  write_sites(
      file, offset, number.big_endian, gauge.layout(),
      [&](std::uint64_t position, std::string_view bytes) {
        checksum.add(position, bytes, number);
      },
      [&](const std::vector<int>& slots) { return gauge.read(slots); });
  checksum.gather_from_all_ranks();
  return checksum;
}

void require_gauge_format(const std::string& path, int dimensions, int colours) {
  const std::string extension = extension_of(path);
  if (extension == ".npy") return;
  if (extension != ".nersc" && extension != ".ildg")
    throw InputError("cannot write " + path +
                     ": a gauge file's name must end in .npy, .nersc or .ildg");
  if (dimensions != 4 || colours == 1)
    throw InputError("cannot write " + path +
                     ": NERSC and ILDG hold 4D SU(2) and SU(3) fields only; use .npy");
}

void write_gauge(const std::string& path, const GaugeField& gauge, int sequence_number) {
  require_gauge_format(path, gauge.lattice().dimensions(), gauge.colours());
  OutputFile file(path);
  if (extension_of(path) == ".nersc") {
    write_nersc(file, gauge, sequence_number);
  } else if (extension_of(path) == ".ildg") {
    write_ildg(file, gauge, std::filesystem::path(path).filename());
  } else {
    const auto colours = static_cast<std::uint64_t>(gauge.colours());
    const std::vector<int> extents = gauge.lattice().extents();
    const std::string header =
        npy_header(shape_around({}, extents, {extents.size(), colours, colours}));
    if (ranks::index() == 0) file.write(0, header);
    write_links(file, header.size(), gauge, Checksum::Kind::absent);
  }
  file.commit();
}

}  // namespace overlap::io
