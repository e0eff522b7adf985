// The table of gauge formats. docs/extending.md shows how to add one.
#include <cctype>
#include <filesystem>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::io {

// Those of the other formats are public, in gauge_header.hpp and gauge_writers.hpp.
std::vector<GaugeHeader> read_npy_gauge_header(InputFile& file);
void write_npy_gauge(OutputFile& file, const GaugeField& gauge);

namespace {

/// What a header may record beside the links.
struct FileLabel {
  std::string name;
  int sequence_number;
};

struct GaugeFormat {
  const char* names;
  /// Gives nothing for a file of another format.
  std::vector<GaugeHeader> (*read_headers)(InputFile&, const ExpectedShape&);
  /// The rest is for a format that we write.
  const char* extension = nullptr;
  void (*write)(OutputFile&, const GaugeField&, const FileLabel&) = nullptr;
  bool holds_any_field = false;  ///< and not only 4D SU(N)
};

/// For a format that always states its own shape.
template <std::vector<GaugeHeader> (*Read)(InputFile&)>
std::vector<GaugeHeader> self_describing(InputFile& file, const ExpectedShape& /*expected*/) {
  return Read(file);
}

/// They are tried in this order, so those that only their size tells apart come last.
const GaugeFormat gauge_formats[]{
    {"ILDG, SciDAC", read_lime_header, ".ildg",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel& label) {
       write_ildg(file, gauge, label.name);
     }},
    {".npy", self_describing<read_npy_gauge_header>, ".npy",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel&) {
       write_npy_gauge(file, gauge);
     },
     true},
    {"NERSC", self_describing<read_nersc_header>, ".nersc",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel& label) {
       write_nersc(file, gauge, label.sequence_number);
     }},
    {"MILC", self_describing<read_milc_header>},
    {"openQCD, DDalphaAMG", self_describing<read_openqcd_headers>},
    {"HiRep", self_describing<read_hirep_header>},
};

std::string listed(const char* GaugeFormat::*column) {
  std::string text;
  for (const GaugeFormat& format : gauge_formats) {
    if (format.*column != nullptr) text.append(text.empty() ? "" : ", ").append(format.*column);
  }
  return text;
}

const GaugeFormat& format_to_write(const std::string& path, int dimensions, int colours) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  for (const GaugeFormat& format : gauge_formats) {
    if (format.extension == nullptr || extension != format.extension) continue;
    if (format.holds_any_field || (dimensions == 4 && colours > 1)) return format;
    throw InputError("cannot write " + path +
                     ": this format holds 4D SU(2) and SU(3) fields only; use .npy");
  }
  throw InputError("cannot write " + path + ": a gauge file's name must end in one of " +
                   listed(&GaugeFormat::extension));
}

}  // namespace

std::vector<GaugeHeader> read_gauge_headers(InputFile& file, const ExpectedShape& expected) {
  if (file.size() == 0) file.refuse("is empty");
  std::vector<GaugeHeader> readings;
  for (const GaugeFormat& format : gauge_formats) {
    if (readings.empty()) readings = format.read_headers(file, expected);
  }
  if (readings.empty()) {
    if (file.text(0, 2) == "\x1f\x8b") file.refuse("is compressed with gzip; unpack it first");
    file.refuse("is truncated, damaged or no gauge file of a known format (" +
                listed(&GaugeFormat::names) + ")");
  }
  const GaugeHeader& header = readings.front();
  if (header.colours < 1 || header.colours > 3)
    file.refuse("holds " + group_name(header.colours) +
                " links; only U(1), SU(2) and SU(3) are supported");
  if (*std::min_element(header.extents.begin(), header.extents.end()) < 2) {
    file.refuse("has the lattice " + format_extents(header.extents) +
                ", but each extent must be 2 or more");
  }
  return readings;
}

void require_gauge_format(const std::string& path, int dimensions, int colours) {
  format_to_write(path, dimensions, colours);
}

void write_gauge(const std::string& path, const GaugeField& gauge, int sequence_number) {
  const GaugeFormat& format = format_to_write(path, gauge.lattice().dimensions(), gauge.colours());
  OutputFile file(path);
  format.write(file, gauge, {std::filesystem::path(path).filename(), sequence_number});
  file.commit();
}

}  // namespace overlap::io
