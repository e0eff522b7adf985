#include <random>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/link_survey.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/gauge_bytes.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

io::GaugeFile read_bytes(const std::string& bytes, const io::ReadOptions& options = {}) {
  const Sandbox sandbox;
  return io::read_gauge(sandbox.write("field", bytes), options);
}

void check_reads_back(const GaugeField& gauge, const std::string& bytes, const std::string& format,
                      int bits, const std::string& checksum) {
  CAPTURE(format, bits, gauge.colours());
  const io::GaugeFile file = read_bytes(bytes);
  CHECK(file.format == format);
  CHECK(file.precision == bits);
  CHECK(file.checksum == checksum);
  CHECK(file.warnings.empty());
  CHECK(file.field.lattice().extents() == gauge.lattice().extents());
  CHECK(largest_difference(file.field.to_array(), gauge.to_array()) < (bits == 32 ? 2e-7 : 1e-15));
}

std::string replaced(std::string text, const std::string& old, const std::string& with) {
  return text.replace(text.find(old), old.size(), with);
}

}  // namespace

TEST_CASE("Every format is read in every precision and byte order") {
  for (const int colours : {2, 3}) {
    const GaugeField gauge = rough_field({4, 2, 6, 2}, colours, 3);
    for (const int bits : {32, 64}) {
      for (const bool big : {false, true}) {
        const std::string size = "IEEE" + std::to_string(bits);
        check_reads_back(gauge,
                         nersc_bytes(gauge, {bits, big}, true, size + (big ? "BIG" : "LITTLE")),
                         "NERSC", bits, "ok");
        check_reads_back(gauge,
                         nersc_bytes(gauge, {bits, big}, false, bits == 32 && big ? "" : size),
                         "NERSC", bits, "ok");
        const std::string type = std::string(big ? ">" : "<") + (bits == 32 ? "c8" : "c16");
        check_reads_back(gauge,
                         npy_bytes(gauge.to_array(), {2, 6, 2, 4, 4, colours, colours}, type, big),
                         "npy", bits, "absent");
        if (colours == 3)
          check_reads_back(gauge, milc_bytes(gauge, big, bits == 32),
                           bits == 32 ? "MILC" : "MILC-v1", 32, bits == 32 ? "ok" : "absent");
      }
      check_reads_back(gauge, lime_bytes(gauge, bits, "ildg"), "ILDG", bits, "ok");
      check_reads_back(gauge, lime_bytes(gauge, bits, "scidac"), "SciDAC", bits, "ok");
    }
    check_reads_back(gauge, hirep_bytes(gauge), "HiRep", 64, "absent");
    if (colours == 3) check_reads_back(gauge, openqcd_bytes(gauge), "openQCD", 64, "absent");
    if (colours == 3) check_reads_back(gauge, ddalpha_bytes(gauge), "DDalphaAMG", 64, "absent");
  }
}

TEST_CASE("An ILDG file without a shape is guessed or takes the user's") {
  const GaugeField cubic = rough_field({2, 2, 2, 2}, 2);
  check_reads_back(cubic, lime_bytes(cubic, 32, "bare"), "ILDG", 32, "absent");
  const GaugeField oblong = rough_field({2, 2, 2, 4}, 3);
  CHECK_THROWS_WITH(read_bytes(lime_bytes(oblong, 64, "bare")), says("does not state its shape"));
  io::ReadOptions options;
  options.expected.extents = {2, 2, 2, 4};
  CHECK(largest_difference(read_bytes(lime_bytes(oblong, 64, "bare"), options).field.to_array(),
                           oblong.to_array()) < 1e-15);
}

TEST_CASE("What is written is read back bit for bit") {
  const Sandbox sandbox;
  io::ReadOptions exact;
  exact.keep_last_rows = true;
  for (const int colours : {2, 3}) {
    const GaugeField gauge = rough_field({3, 4, 2, 5}, colours, 2);
    for (const std::string name : {"a.npy", "a.nersc", "a.ILDG"}) {
      io::write_gauge(sandbox.path(name), gauge);
      const io::GaugeFile file = io::read_gauge(sandbox.path(name), exact);
      CHECK(file.field.to_array() == gauge.to_array());
      CHECK(file.checksum == (name == "a.npy" ? "absent" : "ok"));
      CHECK(io::read_gauge(sandbox.path(name)).field.storage() == GaugeField::Storage::compact);
    }
    CHECK(read_array(sandbox.path("a.npy")) == gauge.to_array());
    // QIO needs these, in this order.
    const std::string lime = sandbox.read("a.ILDG");
    std::size_t at = 0;
    for (const std::string& part :
         Words{"scidac-private-file-xml", "<dims>3 4 2 5 ", "scidac-file-xml",
               "scidac-private-record-xml", "<colors>" + std::to_string(colours),
               "scidac-record-xml", "ildg-format", "ildg-binary-data", "scidac-checksum"})
      CHECK((at = lime.find(part, at)) != std::string::npos);
    CHECK_THAT(sandbox.read("a.nersc"),
               says(colours == 2 ? "4D_SU2_GAUGE_2x2" : "4D_SU3_GAUGE_3x3"));
  }
  CHECK_THROWS_WITH(io::write_gauge(sandbox.path("b.nersc"), rough_field({2, 2, 2}, 2)),
                    says("use .npy"));
}

TEST_CASE("The link trace of a large field of equal links keeps its digits") {
  const GaugeField gauge(Lattice({10, 10, 10, 10}), 3);
  Vector links = gauge.to_array();
  for (std::size_t i = 0; i < links.size(); i += 9) {
    links[i] = std::polar(1.0, 0.3);
    links[i + 4] = std::polar(1.0, -0.3);
  }
  io::LinkSurvey survey(gauge.layout(), 3, 3);
  const std::vector<int> slots = gauge.layout().slots_in_array_order();
  for (int round = 0; round < 25; ++round) survey.complete(slots, links);
  CHECK_THAT(survey.trace_sum / 1e6, within(1e-15, (1 + 2 * std::cos(0.3)) / 3));
}

TEST_CASE("Spinor files may be stacked and real and in Fortran order") {
  const Sandbox sandbox;
  const SpinorSpace spinors = GaugeField(Lattice({4, 3}), 2).spinors();
  Vector values(96);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = static_cast<double>(i);
  const Field stack = io::read_spinors(
      sandbox.write("b.npy", npy_bytes(values, {2, 3, 4, 2, 2}, ">f4", true)), spinors);
  io::write_spinors(sandbox.path("y.npy"), spinors, stack, {2});
  CHECK(read_array(sandbox.path("y.npy")) == values);
  CHECK_THROWS_WITH(
      io::read_spinors(sandbox.write("b.npy", npy_bytes(values, {2, 4, 3, 2, 2})), spinors),
      says("(3, 4, 2, 2)"));
}

TEST_CASE("A file that contradicts itself is refused with both values and a way out") {
  const GaugeField gauge = rough_field({2, 2, 2, 4}, 3, 5);
  io::ReadOptions anyway;
  anyway.verify = false;
  for (std::string bytes :
       {nersc_bytes(gauge, {32, true}, true, "IEEE32BIG"), milc_bytes(gauge, true, true)}) {
    bytes.back() ^= 1;
    CHECK_THROWS_WITH(read_bytes(bytes),
                      says("checksum is stated as") && says("links give") && says("verify: false"));
    CHECK(read_bytes(bytes, anyway).warnings.size() == 1);
  }
  CHECK_THROWS_WITH(
      read_bytes(
          replaced(lime_bytes(gauge, 64, "ildg"), "<sumb>", "<sumb>0</sumb>").substr(0, 9000)),
      says("truncated"));
  CHECK_THROWS_WITH(read_bytes(replaced(nersc_bytes(gauge, {}, true, "IEEE64BIG"), "PLAQUETTE = 0",
                                        "PLAQUETTE = 1")),
                    says("plaquette is stated as 1."));
  anyway.expected = {{2, 2, 4, 2}, 3};
  CHECK_THROWS_WITH(read_bytes(hirep_bytes(gauge), anyway), says("2x2x2x4") && says("2x2x4x2"));
  anyway.expected = {{}, 2};
  CHECK_THROWS_WITH(read_bytes(hirep_bytes(gauge), anyway), says("SU(3)") && says("SU(2)"));
}

TEST_CASE("Odd links are named") {
  const Vector links = rough_field({2, 3}, 3).to_array();
  const auto with_last_time_links_times = [&](double factor) {
    Vector changed = links;
    for (const int link : {9, 11}) {
      for (int k = 0; k < 9; ++k) changed[9 * link + k] *= factor;
    }
    return read_bytes(npy_bytes(changed, {3, 2, 2, 3, 3}));
  };
  CHECK_THAT(with_last_time_links_times(-1).warnings.at(0), says("antiperiodic"));
  CHECK(largest_difference(with_last_time_links_times(-1).field.to_array(), links) < 1e-15);
  CHECK_THAT(with_last_time_links_times(0).warnings.at(0), says("2 links are zero"));
  CHECK_THROWS_WITH(with_last_time_links_times(1.1), says("not unitary"));
  CHECK_THROWS_WITH(with_last_time_links_times(NAN), says("NaN"));
  CHECK_THROWS_WITH(read_bytes(npy_bytes(Vector(128), {2, 2, 2, 4, 4})), says("SU(4)"));
}

TEST_CASE("A file cut short is refused and a scrambled one never crashes") {
  const GaugeField gauge = rough_field({2, 2, 2, 2}, 3);
  std::mt19937 random(7);  // NOLINT(cert-msc*): seeded on purpose
  for (const std::string& bytes :
       {nersc_bytes(gauge, {}, true, "IEEE64"), lime_bytes(gauge, 32, "scidac"),
        milc_bytes(gauge, false, true), openqcd_bytes(gauge), hirep_bytes(gauge),
        npy_bytes(gauge.to_array(), {2, 2, 2, 2, 4, 3, 3})}) {
    for (int trial = 0; trial < 20; ++trial) {
      CHECK_THROWS_AS(read_bytes(bytes.substr(0, trial < 10 ? random() % 300 : random() % 4000)),
                      InputError);
      std::string scrambled = bytes;
      scrambled[random() % 200] = static_cast<char>(random());
      try {
        const double measured = read_bytes(scrambled).plaquette;
        CHECK(std::abs(measured) < 1);
      } catch (const InputError& error) {
        CHECK_THAT(error.what(), says("field: "));
      }
    }
  }
}

}  // namespace overlap::test
