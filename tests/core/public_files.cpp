#include <overlap/core/io/gauge_file.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("Each public gauge file gives its plaquette or the right message", "[slow]") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  for (const Json& entry : Json::parse(read_file(public_file("manifest.json")))) {
    const std::string name = entry["name"];
    CAPTURE(name);
    io::ReadOptions options;
    if (entry["colours"] == 4 || entry["checksum"] == "MISMATCH") {
      CHECK_THROWS_WITH(
          io::read_gauge(public_file(name)),
          says(entry["colours"] == 4 ? "SU(4)"
                                     : "efc8e22b 40cc52b0, but its links give b3933947 653f4512"));
      if (entry["colours"] == 4) continue;
      options.verify = false;
    }
    const io::GaugeFile file = io::read_gauge(public_file(name), options);
    CHECK(entry["format"] == file.format);
    CHECK(file.precision == entry["precision"]);
    CHECK(file.field.lattice().extents() == entry["dims"].get<std::vector<int>>());
    CHECK_THAT(file.plaquette, within(1e-13, entry["plaquette"]));
    CHECK_THAT(file.link_trace, within(1e-13, entry["link_trace"]));
    const std::string note = entry["note"];
    const bool odd = !options.verify || note.find("zero links") != std::string::npos ||
                     note.find("are zero") != std::string::npos ||
                     note.find("baked in") != std::string::npos;
    CHECK(file.warnings.size() == (odd ? 1 : 0));
    if (options.verify) CHECK(entry["checksum"] == file.checksum);
  }
}

TEST_CASE("Twins among the public gauge files agree link for link") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  const auto difference = [](const std::string& a, const std::string& b) {
    return largest_difference(io::read_gauge(public_file(a)).field.to_array(),
                              io::read_gauge(public_file(b)).field.to_array());
  };
  CHECK(difference("milc_l4444.milc", "milc_l4444.ildg") == 0);
  CHECK(difference("milc_l4444.milc", "milc_l4444.scidac") == 0);
  CHECK(difference("milc_l4448.milc", "milc_l4448_foreign.ildg") == 0);
  CHECK(difference("openqcd_open_8888.openqcd", "hirep_open_8888.hirep") == 0);
  CHECK(difference("milc_l4444.milc", "milc_l4444.nersc") < 5e-7);
  CHECK(difference("chroma_t_nersc.nersc", "qdpxx_t_dprec.ildg") < 5e-7);
}

}  // namespace overlap::test
