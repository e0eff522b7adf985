#include <fmt/format.h>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/io/formats/array_formats.hpp>
#include <overlap/core/io/formats/lime_records.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

SiteArray spinor_array(const Shape& leading, const Lattice& lattice, int colours) {
  return {leading,
          lattice.extents(),
          {static_cast<std::uint64_t>(lattice.spins()), static_cast<std::uint64_t>(colours)}};
}

/// The conventions of docs/physics.md, for those who have only the file.
ArrayNotes with_conventions(ArrayNotes notes, int dimensions) {
  notes.texts.emplace_back(
      "axes", std::string("..., ") + &"t, z, y, x"[3 * (4 - dimensions)] + ", spin, colour");
  notes.texts.emplace_back("gamma_basis",
                           dimensions == 2
                               ? "Pauli: gamma_x = sigma_1, gamma_y = sigma_2, gamma5 = diag(1, -1)"
                               : "DeGrand-Rossi: gamma5 = diag(1, 1, -1, -1)");
  return notes;
}

SiteGiver spinor_giver(const SpinorSpace& spinors, const Field& x) {
  return [&](const std::vector<int>& slots) { return read_slots(x, spinors.entries(), slots); };
}

detail::StoredSpinors open_spinors(const std::string& path, const Lattice& lattice, int colours) {
  const SiteArray one = spinor_array({}, lattice, colours);
  detail::StoredSpinors stored;
  ranks::together([&] {
    const auto file = std::make_shared<InputFile>(path);
    if (detail::is_lime(*file)) {
      stored = detail::open_scidac_spinors(file, one);
    } else if (file->text(0, 4) == "\x89HDF") {
      stored = detail::open_hdf5_spinors(*file, one);
    } else {
      if (!is_npy(*file)) file->refuse("is not a NumPy .npy file, nor an HDF5 or SciDAC one");
      stored = detail::spinors_of_array(file, read_npy_header(*file), one);
    }
  });
  return stored;
}

void read_piece(InputFile& file, const detail::StoredSpinors::Piece& piece,
                const SpinorSpace& spinors, const Field& into) {
  const std::size_t entries = spinors.entries();
  Checksum checksum{piece.checksum.kind};
  read_sites_together(
      file, piece.sites, spinors.layout(),
      [&](std::uint64_t position, std::string_view bytes) {
        checksum.add(position, bytes, piece.sites.number);
      },
      [&](const std::vector<int>& slots, std::vector<Complex>& values) {
        for (const Complex& value : values) {
          if (!std::isfinite(value.real()) || !std::isfinite(value.imag()))
            file.refuse("the source holds NaN or infinity");
        }
        std::vector<Complex> own(slots.size() * entries);
        for (int column = 0; column < piece.spinors; ++column) {
          for (std::size_t site = 0; site < slots.size(); ++site)
            std::copy_n(&values[(site * piece.spinors + column) * entries], entries,
                        &own[site * entries]);
          write_slots(into[column], spinors.entries(), slots, own.data());
        }
        return true;
      });
  if (checksum.kind == Checksum::Kind::absent) return;
  checksum.gather_from_all_ranks();
  if (checksum.text() != piece.checksum.text())
    file.refuse(fmt::format("is damaged: a checksum is stated as {}, but the spinors give {}",
                            piece.checksum.text(), checksum.text()));
}

}  // namespace

Shape spinor_shape(const Shape& leading, const Lattice& lattice, int colours) {
  return spinor_array(leading, lattice, colours).shape();
}

void write_spinor(OutputFile& file, std::uint64_t offset, const SpinorSpace& spinors,
                  const Field& x) {
  write_sites_together(file,
                       in_standard_order(offset, spinors.lattice().global(), spinors.entries(), {}),
                       spinors.layout(), nullptr, spinor_giver(spinors, x));
}

Shape spinor_file_stack(const std::string& path, const Lattice& lattice, int colours) {
  return open_spinors(path, lattice, colours).leading;
}

Field read_spinors(const std::string& path, const SpinorSpace& spinors) {
  const detail::StoredSpinors stored = open_spinors(path, spinors.lattice(), spinors.colours());
  Field field;
  ranks::together([&] {
    field = spinors.make("overlap::source", static_cast<int>(product_of(stored.leading)));
  });
  int column = 0;
  for (const detail::StoredSpinors::Piece& piece : stored.pieces) {
    read_piece(*stored.file, piece, spinors, field.slice(column, piece.spinors));
    column += piece.spinors;
  }
  return field;
}

SpinorFile::SpinorFile(const std::string& path, SpinorSpace spinors, const Shape& leading,
                       const ArrayNotes& notes)
    : spinors_(std::move(spinors)),
      file_(path, spinor_array(leading, spinors_.lattice(), spinors_.colours()),
            with_conventions(notes, spinors_.lattice().dimensions())) {}

void SpinorFile::write(std::uint64_t number, const Field& x) {
  file_.write(number, spinors_.layout(), spinor_giver(spinors_, x));
}

void write_spinors(const std::string& path, const SpinorSpace& spinors, const Field& field,
                   const Shape& leading, const ArrayNotes& notes) {
  detail::ShapeCheck("write_spinors")
      .in_space({"field", field}, spinors.space())
      .has_columns({"field", field}, static_cast<long>(product_of(leading)));
  SpinorFile file(path, spinors, leading, notes);
  for (int column = 0; column < field.columns(); ++column) file.write(column, field[column]);
  file.commit();
}

}  // namespace overlap::io
