// The table of gauge formats. docs/extending.md shows how to add one.
#include <filesystem>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/gauge_writers.hpp>
#include <overlap/core/runtime/errors.hpp>

namespace overlap::io {

// Those of the other formats are public, in gauge_header.hpp and gauge_writers.hpp.
std::vector<GaugeHeader> read_npy_gauge_header(InputFile& file);
void write_npy_gauge(OutputFile& file, const GaugeField& gauge, int bits);

namespace {

/// What a header may record beside the links.
struct FileLabel {
  std::string name;
  int sequence_number, bits;
};

enum class Holds : std::uint8_t { any_field, su_n_in_4d, su3_in_4d, su3_on_even_4d };

struct GaugeFormat {
  const char* names;
  /// Gives nothing for a file of another format.
  std::vector<GaugeHeader> (*read_headers)(InputFile&, const ExpectedShape&);
  /// The rest is for a format that we write.
  const char* extension = nullptr;
  void (*write)(OutputFile&, const GaugeField&, const FileLabel&) = nullptr;
  Holds holds = Holds::su_n_in_4d;
  int only_bits = 0;  ///< if it has no choice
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
       write_ildg(file, gauge, label.name, label.bits);
     }},
    {".npy", self_describing<read_npy_gauge_header>, ".npy",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel& label) {
       write_npy_gauge(file, gauge, label.bits);
     },
     Holds::any_field},
    {"NERSC", self_describing<read_nersc_header>, ".nersc",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel& label) {
       write_nersc(file, gauge, label.sequence_number, label.bits);
     }},
    {"MILC", self_describing<read_milc_header>, ".milc",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel&) { write_milc(file, gauge); },
     Holds::su3_in_4d, 32},
    {"openQCD, DDalphaAMG", self_describing<read_openqcd_headers>, ".openqcd",
     [](OutputFile& file, const GaugeField& gauge, const FileLabel&) {
       write_openqcd(file, gauge);
     },
     Holds::su3_on_even_4d, 64},
    {"HiRep", self_describing<read_hirep_header>},
    {"openQCD's blocks", self_describing<read_openqcd_block_header>},
    {"Bridge++", read_bridge_header},
};

std::string listed(const char* GaugeFormat::*column) {
  std::string text;
  for (const GaugeFormat& format : gauge_formats) {
    if (format.*column != nullptr) text.append(text.empty() ? "" : ", ").append(format.*column);
  }
  return text;
}

/// What a format holds, if that is not this field.
const char* unlike_fields(Holds holds, const std::vector<int>& extents, int colours) {
  if (holds == Holds::any_field) return nullptr;
  if (holds == Holds::su_n_in_4d)
    return extents.size() == 4 && colours > 1 ? nullptr : "4D SU(2) and SU(3) fields";
  if (extents.size() != 4 || colours != 3) return "4D SU(3) fields";
  const bool is_odd = std::any_of(extents.begin(), extents.end(), [](int l) { return l % 2 == 1; });
  return holds == Holds::su3_on_even_4d && is_odd ? "lattices of even extents" : nullptr;
}

const GaugeFormat& format_to_write(const std::string& path) {
  for (const GaugeFormat& format : gauge_formats) {
    if (format.extension != nullptr && extension_of(path) == format.extension) return format;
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

int require_gauge_format(const std::string& path, const std::vector<int>& extents, int colours,
                         int precision) {
  const GaugeFormat& format = format_to_write(path);
  if (const char* fields = unlike_fields(format.holds, extents, colours))
    throw InputError("cannot write " + path + ": this format holds " + fields + " only; use .npy");
  const int most = format.only_bits > 0 ? format.only_bits : 64;
  if (precision == 0 || precision == most) return most;
  if (precision == 32 && format.only_bits == 0) return precision;
  throw ArgumentError("WriteOptions::precision", "cannot write " + path +
                                                     ": this format has no numbers of " +
                                                     std::to_string(precision) + " bits");
}

void require_gauge_format(const std::string& path, int dimensions, int colours) {
  require_gauge_format(path, std::vector<int>(std::max(dimensions, 0), 2), colours, 0);
}

std::string write_gauge(const std::string& path, const GaugeField& gauge,
                        const WriteOptions& options) {
  const int bits =
      require_gauge_format(path, gauge.lattice().extents(), gauge.colours(), options.precision);
  OutputFile file(path);
  format_to_write(path).write(
      file, gauge, {std::filesystem::path(path).filename(), options.sequence_number, bits});
  return file.commit(options.earlier);
}

void write_gauge(const std::string& path, const GaugeField& gauge, int sequence_number) {
  write_gauge(path, gauge, WriteOptions{sequence_number});
}

}  // namespace overlap::io
