#include <optional>

#include <fmt/format.h>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {

Shape spinor_shape(const Shape& leading, const Lattice& lattice, int colours) {
  return shape_around(
      leading, lattice.extents(),
      {static_cast<std::uint64_t>(lattice.spins()), static_cast<std::uint64_t>(colours)});
}

void write_spinor(OutputFile& file, std::uint64_t offset, const SpinorSpace& spinors,
                  const Field& x) {
  write_sites_together(
      file, offset, false, spinors.layout(), nullptr,
      [&](const std::vector<int>& slots) { return read_slots(x, spinors.entries(), slots); });
}

Shape spinor_file_stack(const std::string& path, const Lattice& lattice, int colours) {
  Shape leading;
  ranks::together([&] {
    InputFile file(path);
    const Shape shape = read_npy_header(file).shape;
    const Shape one = spinor_shape({}, lattice, colours);
    if (shape.size() == one.size() + 1 && shape[0] > 0) leading = {shape[0]};
    if (shape != spinor_shape(leading, lattice, colours)) {
      file.refuse(
          fmt::format("has shape {}, but a spinor on this gauge field has shape {}, with one more "
                      "axis in front for several",
                      format_shape(shape), format_shape(one)));
    }
  });
  return leading;
}

Field read_spinors(const std::string& path, const SpinorSpace& spinors) {
  const Shape leading = spinor_file_stack(path, spinors.lattice(), spinors.colours());
  Field field;
  std::optional<InputFile> file;
  NpyHeader header;
  ranks::together([&] {
    field = spinors.make("overlap::source", leading.empty() ? 1 : static_cast<int>(leading[0]));
    header = read_npy_header(file.emplace(path));
  });
  for (int column = 0; column < field.columns(); ++column) {
    const StoredSites stored =
        header.sites(static_cast<int>(leading.size()), spinors.lattice().dimensions(), column);
    read_sites_together(*file, stored, spinors.layout(), nullptr,
                        [&](const std::vector<int>& slots, std::vector<Complex>& values) {
                          for (const Complex& value : values) {
                            if (!std::isfinite(value.real()) || !std::isfinite(value.imag()))
                              file->refuse("the source holds NaN or infinity");
                          }
                          write_slots(field[column], spinors.entries(), slots, values.data());
                          return true;
                        });
  }
  return field;
}

SpinorFile::SpinorFile(const std::string& path, SpinorSpace spinors, const Shape& leading)
    : file_(path), spinors_(std::move(spinors)) {
  const std::string header =
      npy_header(spinor_shape(leading, spinors_.lattice(), spinors_.colours()));
  offset_ = header.size();
  if (ranks::index() == 0) file_.write(0, header);
}

void SpinorFile::write(std::uint64_t number, const Field& x) {
  const std::uint64_t bytes = spinors_.lattice().volume() * spinors_.entries() * sizeof(Complex);
  write_spinor(file_, offset_ + number * bytes, spinors_, x);
}

void write_spinors(const std::string& path, const SpinorSpace& spinors, const Field& field,
                   const Shape& leading) {
  std::uint64_t columns = 1;
  for (const std::uint64_t extent : leading) columns *= extent;
  detail::ShapeCheck("write_spinors")
      .in_space({"field", field}, spinors.space())
      .has_columns({"field", field}, static_cast<long>(columns));
  SpinorFile file(path, spinors, leading);
  for (int column = 0; column < field.columns(); ++column) file.write(column, field[column]);
  file.commit();
}

}  // namespace overlap::io
