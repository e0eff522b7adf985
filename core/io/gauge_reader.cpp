#include <cmath>

#include <fmt/format.h>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/fields/reunitarise.hpp>
#include <overlap/core/io/detail/shape_evidence.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/link_survey.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

/// One reading of a file, with what speaks against it.
struct Reading {
  GaugeFile file;
  std::vector<std::string> faults;
  double plaquette_miss = 0;
  double zero_links = 0, other_determinants = 0;
};

bool states_open_boundary_plaquette(const GaugeHeader& header, const GaugeFile& file) {
  const int slices = header.extents.back();
  const double ends =
      spatial_plaquette_share(file.field, 0) + spatial_plaquette_share(file.field, slices - 1);
  return std::abs((file.plaquette - ends / 2) * slices / (slices - 1) - header.plaquette->value) <=
         header.plaquette->tolerance;
}

void compare_with_header(Reading& reading, const GaugeHeader& header, const Checksum& checksum,
                         const LinkSurvey& survey) {
  GaugeFile& file = reading.file;
  if (checksum.text() != header.checksum.text()) {
    file.checksum = "mismatch";
    reading.faults.push_back(fmt::format("its checksum is stated as {}, but its links give {}",
                                         header.checksum.text(), checksum.text()));
  }
  const auto compare = [&](const char* what, const GaugeHeader::Stated& stated, double measured) {
    if (std::abs(stated.value - measured) <= stated.tolerance) return;
    reading.faults.push_back(
        fmt::format("its {} is stated as {}, but its links give {}", what, stated.value, measured));
  };
  if (header.plaquette && !(survey.zero > 0 && states_open_boundary_plaquette(header, file))) {
    compare("plaquette", *header.plaquette, file.plaquette);
    reading.plaquette_miss = std::abs(header.plaquette->value - file.plaquette);
  }
  if (header.link_trace) compare("link trace", *header.link_trace, file.link_trace);
}

void note_oddities(Reading& reading, const LinkSurvey& survey) {
  const Lattice& lattice = reading.file.field.lattice();
  std::vector<std::string>& warnings = reading.file.warnings;
  if (survey.not_unitary > 0)
    reading.faults.push_back(fmt::format("{} of its links are not unitary", survey.not_unitary));
  if (survey.zero > 0) {
    warnings.push_back(
        fmt::format("{} links are zero, as with open or Schroedinger-functional boundaries; they "
                    "are used as stored, "
                    "so no fermion hops across them, and the plaquette is the plain average",
                    survey.zero));
  }
  reading.zero_links = survey.zero;
  reading.other_determinants = survey.other_determinant;
  if (survey.with_boundary_sign * lattice.extents().back() ==
      static_cast<double>(lattice.volume())) {
    warnings.emplace_back(
        "the antiperiodic sign is already in the time links of the last slice (determinant -1); "
        "it is taken out, so that the operator's boundary conditions alone decide");
  } else if (survey.with_boundary_sign > 0) {
    reading.faults.push_back(
        fmt::format("only {} time links of its last slice carry an antiperiodic sign (determinant "
                    "-1), which is taken out",
                    survey.with_boundary_sign));
  }
}

/// Nothing if the storage is compact and a last row turns out to matter.
std::optional<Reading> read_into(const std::string& path, const GaugeHeader& header,
                                 const Lattice& lattice, GaugeField::Storage storage) {
  const GaugeField gauge(lattice, header.colours, storage);
  const bool compact = storage == GaugeField::Storage::compact;
  Checksum checksum{header.checksum.kind};
  LinkSurvey survey(gauge.layout(), header.colours, header.rows);
  std::unique_ptr<InputFile> file;
  detail::ShapeDoubts doubts;
  ranks::together([&] {
    file = open_links(path, header);
    if (header.extents_are != GaugeHeader::Extents::stated)
      doubts = detail::test_extents(*file, header);
  });
  read_sites_together(
      *file, header.sites, gauge.layout(),
      [&](std::uint64_t position, std::string_view bytes) {
        checksum.add(position, bytes, header.sites.number);
      },
      [&](const std::vector<int>& slots, std::vector<Complex>& values) {
        gauge.write(slots, survey.complete(slots, values).data());
        return !(compact && survey.needs_last_row);
      });
  survey.gather_from_all_ranks();
  if (compact && survey.needs_last_row) return std::nullopt;
  if (survey.not_finite > 0)
    throw InputError(
        fmt::format("{}: is damaged: {} of its links hold NaN, infinity or huge numbers", path,
                    survey.not_finite));
  checksum.gather_from_all_ranks();

  Reading reading{{gauge,
                   header.format,
                   static_cast<int>(8 * header.sites.number.bytes),
                   plaquette(gauge),
                   survey.trace_sum / static_cast<double>(lattice.volume() * lattice.dimensions()),
                   checksum.kind == Checksum::Kind::absent ? "absent" : "ok",
                   survey.zero + survey.not_unitary + survey.other_determinant == 0,
                   {}},
                  {}};
  compare_with_header(reading, header, checksum, survey);
  note_oddities(reading, survey);
  if (!doubts.fault.empty()) reading.faults.push_back(doubts.fault);
  if (!doubts.warning.empty()) reading.file.warnings.push_back(doubts.warning);
  return reading;
}

Reading read_as(const std::string& path, const GaugeHeader& header, const ReadOptions& options) {
  const Lattice lattice(header.extents, options.blocks);
  std::optional<Reading> reading;
  if (!options.keep_last_rows || header.rows < header.colours)
    reading = read_into(path, header, lattice, GaugeField::Storage::compact);
  if (!reading) reading = read_into(path, header, lattice, GaugeField::Storage::full);
  return *reading;
}

/// Where two formats share a header, the one whose plaquette is nearer. Holds one field at a time.
Reading best_reading(const std::string& path, const std::vector<GaugeHeader>& headers,
                     const ReadOptions& options) {
  const GaugeHeader& header = headers.front();
  std::optional<Reading> reading = read_as(path, header, options);
  if (!header.plaquette || reading->plaquette_miss <= header.plaquette->tolerance) return *reading;
  const double first_miss = reading->plaquette_miss;
  const double first_plaquette = reading->file.plaquette;
  const bool may_be_explained = header.explain_plaquette != nullptr && reading->zero_links == 0;
  if (headers.size() > 1) {
    reading.reset();
    reading = read_as(path, headers.back(), options);
    if (reading->plaquette_miss <= header.plaquette->tolerance) return *reading;
  }
  if (may_be_explained)
    ranks::together(
        [&] { header.explain_plaquette(*open_links(path, header), header, first_plaquette); });
  if (headers.size() == 1 || reading->plaquette_miss < first_miss) return *reading;
  reading.reset();
  return read_as(path, header, options);
}

void reunitarise(Reading& reading, const std::string& path) {
  GaugeFile& file = reading.file;
  try {
    const Reunitarised made = reunitarised(file.field);
    file.field = made.field;
    if (made.largest_change > detail::off_the_group) {
      file.warnings.push_back(
          fmt::format("reunitarising changed a link by {:.2g}, which is more than rounding, so "
                      "this is another field than the stored one",
                      made.largest_change));
    }
  } catch (const MemoryError&) {
    throw;
  } catch (const InputError& error) {
    throw ArgumentError("ReadOptions::reunitarise", path + ": " + error.what());
  }
  file.plaquette = plaquette(file.field);
  file.link_trace = link_trace(file.field);
  file.in_group = reading.zero_links == 0;
}

}  // namespace

std::vector<GaugeHeader> peek_gauge(const std::string& path, const ExpectedShape& expected) {
  std::vector<GaugeHeader> agreeing;
  ranks::together([&] {
    InputFile file(path);
    const std::vector<GaugeHeader> headers = read_gauge_headers(file, expected);
    if (expected.colours > 0 && expected.colours != headers.front().colours) {
      throw ArgumentError(
          "ExpectedShape::colours",
          fmt::format("{}: holds {} links, but {} is expected", path,
                      group_name(headers.front().colours), group_name(expected.colours)));
    }
    for (const GaugeHeader& header : headers) {
      if (expected.extents.empty() || expected.extents == header.extents)
        agreeing.push_back(header);
    }
    if (agreeing.empty())
      throw ArgumentError(
          "ExpectedShape::extents",
          fmt::format("{}: holds a {} lattice, but {} is expected", path,
                      format_extents(headers.front().extents), format_extents(expected.extents)));
  });
  return agreeing;
}

GaugeFile read_gauge(const std::string& path, const ReadOptions& options) {
  Reading reading = best_reading(path, peek_gauge(path, options.expected), options);
  if (options.verify && !reading.faults.empty()) {
    std::string faults;
    for (const std::string& fault : reading.faults) faults += fault + "; ";
    throw ArgumentError(
        "ReadOptions::verify",
        path + ": " + faults +
            "the file may be damaged. To use it anyway, read it with `verify: false`");
  }
  std::vector<std::string>& warnings = reading.file.warnings;
  if (reading.other_determinants > 0) {
    warnings.push_back(fmt::format(
        "{} links have a determinant other than 1, as if phases had been multiplied in; {}",
        reading.other_determinants,
        options.reunitarise ? "their last rows are replaced" : "they are used as stored"));
  }
  if (options.reunitarise) reunitarise(reading, path);
  warnings.insert(warnings.begin(), reading.faults.begin(), reading.faults.end());
  for (std::string& warning : warnings) warning.insert(0, path + ": ");
  return reading.file;
}

}  // namespace overlap::io
