#include <cstring>

#include <fmt/format.h>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/gauge_bytes.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

struct GaugeFolder : Sandbox {
  io::GaugeFile open(const std::string& bytes, const std::vector<int>& extents = {},
                     bool verify = true) const {
    return io::read_gauge(write("field", bytes), {verify, {extents, 0}, {}, false, false});
  }
};

void check_links(const io::GaugeFile& file, const GaugeField& gauge, double tolerance = 1e-15) {
  CHECK(file.warnings.empty());
  REQUIRE(file.field.lattice().extents() == gauge.lattice().extents());
  CHECK(largest_difference(file.field.to_array(), gauge.to_array()) < tolerance);
}

/// openQCD's plaquette counts a further slice of unit links, to which the last time links lead.
std::string with_schroedinger_boundary(const GaugeField& gauge) {
  std::vector<int> longer = gauge.lattice().extents();
  const double slices = longer[3];
  longer[3] += 2;
  Vector links = gauge.to_array();
  const std::size_t slice = links.size() / gauge.lattice().global()[3];
  links.resize(links.size() + 2 * slice);
  for (std::size_t at = links.size() - 2 * slice; at < links.size() - slice; at += 9) {
    if (at / 9 % 4 < 3) links[at] = links[at + 4] = links[at + 8] = 1;
  }
  const double stated =
      3 * plaquette(GaugeField::from_array(Lattice(longer), 3, links)) * (slices + 2) / slices;
  std::string bytes = openqcd_bytes(gauge);
  std::memcpy(&bytes[16], &stated, sizeof stated);
  return bytes;
}

}  // namespace

TEST_CASE_METHOD(GaugeFolder, "ILDG is read without its last row and for U(1)") {
  for (const int colours : {1, 2, 3}) {
    const GaugeField gauge = rough_field({4, 2, 3, 2}, colours);
    for (const int bits : {32, 64}) {
      const io::GaugeFile file = open(lime_bytes(gauge, bits, "ildg", colours == 1));
      check_links(file, gauge, bits == 32 ? 2e-7 : 1e-15);
      CHECK(file.checksum == "ok");
    }
  }
  const std::string bytes = lime_bytes(rough_field({2, 2, 2, 2}, 3), 64, "ildg", false);
  for (const Words& change : {Words{"<rows>2", "<rows>1", "at most the last"},
                              Words{"su3gauge", "sp4gauge", "field sp4gauge"}}) {
    std::string changed = bytes;
    CHECK_THROWS_WITH(open(changed.replace(bytes.find(change[0]), change[0].size(), change[1])),
                      says(change[2]));
  }
}

TEST_CASE_METHOD(GaugeFolder, "A shape is taken only if the plaquettes confirm it", "[slow]") {
  for (const int colours : {2, 3}) {
    const double beta = colours == 2 ? 2.4 : 6;
    const GaugeField cubic = rough_field({4, 4, 4, 4}, colours, beta);
    check_links(open(lime_bytes(cubic, 64, "bare")), cubic);
    for (const std::vector<int>& extents :
         {std::vector{4, 4, 2, 8}, std::vector{2, 8, 4, 4}, std::vector{8, 2, 2, 8}}) {
      CAPTURE(colours, extents);
      const GaugeField gauge = rough_field(extents, colours, beta);
      const std::string bare = lime_bytes(gauge, 64, "bare");
      CHECK_THROWS_WITH(open(bare), says("do not confirm"));
      check_links(open(bare, extents), gauge);
      const std::vector<int> reversed(extents.rbegin(), extents.rend());
      if (reversed != extents)
        CHECK_THROWS_WITH(open(bridge_bytes(gauge), reversed),
                          says("those of a " + format_extents(extents)));
    }
  }
  const std::string oblong = bridge_bytes(rough_field({4, 4, 2, 8}, 3, 6));
  CHECK_THROWS_WITH(open(oblong, {4, 4, 4, 4}), says("other extents"));
  CHECK(open(oblong, {4, 4, 4, 4}, false).warnings.size() == 1);
  CHECK_THAT(open(bridge_bytes(rough_field({4, 4, 2, 8}, 3)), {4, 4, 2, 8}).warnings.at(0),
             says("random links"));
}

TEST_CASE_METHOD(GaugeFolder, "The text and binary files of Bridge++ are read with a lattice") {
  for (const int colours : {2, 3}) {
    const std::vector<int> extents{4, 2, 3, 4};
    const GaugeField gauge = rough_field(extents, colours, 8);
    for (const std::string& bytes : {bridge_bytes(gauge), bridge_text(gauge)}) {
      check_links(open(bytes, extents), gauge);
      CHECK_THROWS_WITH(open(bytes), says("Bridge++") && says("extents"));
      CHECK_THROWS_WITH(open(bytes.substr(0, bytes.size() - 80), extents), says("truncated"));
    }
    std::string typed;
    for (const char letter : bridge_text(gauge))
      typed += letter == '\n' ? " # a number\r\n " : std::string(1, letter);
    check_links(open(typed, extents), gauge);
    typed[typed.rfind('.')] = ',';
    CHECK_THROWS_WITH(open(typed, extents), says("is damaged: its number"));
  }
}

TEST_CASE_METHOD(GaugeFolder, "The blocks of openQCD make one field, whichever is named") {
  const GaugeField gauge = rough_field({4, 2, 4, 4}, 3);
  const Words blocks = openqcd_blocks(gauge, {2, 2, 2, 2});
  REQUIRE(blocks.size() == 8);
  for (std::size_t b = 0; b < 8; ++b) {
    write(fmt::format("n1_b{}", b), blocks[b]);
    write(fmt::format("tree/{}/{}/n1_b{}", b / 4, b % 4, b), blocks[b]);
  }
  for (const char* name : {"n1_b0", "n1_b5", "tree/0/0/n1_b0"})
    check_links(io::read_gauge(path(name)), gauge);
  for (const std::string named : {"n1", "n1_b*"}) {
    REQUIRE(run("task: generate\ngauge.file: " + named).status == 0);
    CHECK(json()["results"].size() == 1);
  }
  write("n1_b3", openqcd_blocks(rough_field({4, 2, 4, 4}, 3, 0, 2), {2, 2, 2, 2})[3]);
  CHECK_THROWS_WITH(io::read_gauge(path("n1_b0")), says("n1_b3: is not block 3"));
  std::filesystem::remove(path("n1_b3"));
  CHECK_THROWS_WITH(io::read_gauge(path("n1_b0")), says("n1_b3 is missing"));
  CHECK_THROWS_WITH(open(blocks[0]), says("one of 8 blocks"));
}

TEST_CASE_METHOD(GaugeFolder, "A Schroedinger-functional file is refused by its name") {
  const GaugeField gauge = rough_field({4, 4, 2, 4}, 3, 6);
  Vector links = gauge.to_array();
  for (std::size_t at = 0; at < links.size() / 4; ++at) {
    if (at / 9 % 4 < 3) links[at] = at % 9 % 4 == 0 ? 1 : 0;
  }
  for (const GaugeField& field : {gauge, GaugeField::from_array(gauge.lattice(), 3, links)}) {
    for (const bool verify : {true, false})
      CHECK_THROWS_WITH(open(with_schroedinger_boundary(field), {}, verify),
                        says("dinger-functional") && !says("damaged"));
  }
  std::string bytes = openqcd_bytes(gauge);
  const double stated = 3 * plaquette(gauge) + 0.01;
  std::memcpy(&bytes[16], &stated, sizeof stated);
  CHECK_THROWS_WITH(open(bytes), says("may be damaged"));
}

TEST_CASE_METHOD(GaugeFolder, "openQCD, MILC and 32-bit files are written as others write them") {
  const GaugeField gauge = rough_field({4, 2, 6, 2}, 3);
  io::write_gauge(path("u.openqcd"), gauge);
  CHECK((read("u.openqcd") == openqcd_bytes(gauge)));
  io::write_gauge(path("u.milc"), gauge);
  CHECK((read("u.milc").erase(20, 64) == milc_bytes(gauge, true, true).erase(20, 64)));
  for (const std::string name : {"u.npy", "u.nersc", "u.ildg"}) {
    io::write_gauge(path(name), gauge, io::WriteOptions{0, 32});
    const io::GaugeFile file = io::read_gauge(path(name));
    check_links(file, gauge, 1e-7);
    CHECK(file.precision == 32);
    CHECK(file.checksum == (name == "u.npy" ? "absent" : "ok"));
    if (name == "u.nersc")
      CHECK_THAT(io::peek_gauge(path(name))[0].plaquette.value().value,
                 within(1e-14, file.plaquette));
  }
  CHECK_THROWS_WITH(io::write_gauge(path("u.milc"), gauge, io::WriteOptions{0, 64}),
                    says("64 bits"));
  CHECK_THROWS_WITH(io::write_gauge(path("u.milc"), rough_field({2, 2, 2, 2}, 2)), says("SU(3)"));
  CHECK_THROWS_WITH(io::write_gauge(path("u.openqcd"), rough_field({2, 2, 2, 3}, 3)), says("even"));
}

}  // namespace overlap::test
