#include <fmt/format.h>

#include <overlap/core/io/spinor_file.hpp>

#include "support/catch.hpp"
#include "support/gauge_bytes.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("Stacks of spinors come back from each format with their shape and bits") {
  const Sandbox sandbox;
  for (const std::vector<int>& extents : {std::vector{5, 3}, {2, 3, 2}, {2, 3, 2, 4}}) {
    const SpinorSpace spinors = GaugeField(Lattice(extents), 2).spinors();
    const Field six = spinors.make("six", 6);
    spinors.fill_random(six, 1);
    for (const std::string name : {"v.npy", "v.H5", "v.lime"}) {
      CAPTURE(extents, name);
      for (const io::Shape& leading : {io::Shape{}, {1}, {6}, {3, 1, 2}}) {
        const Field some = six.slice(0, static_cast<int>(io::product_of(leading)));
        io::write_spinors(sandbox.path(name), spinors, some, leading,
                          {{{"note", "a < b"}}, {{"masses", {0.5}}}});
        CHECK(io::spinor_file_stack(sandbox.path(name), spinors.lattice(), 2) == leading);
        CHECK(spinors.to_array(io::read_spinors(sandbox.path(name), spinors)) ==
              spinors.to_array(some));
      }
      const std::string bytes = sandbox.read(name);
      const bool is_numpy = name == "v.npy" || !io::array_name_warning(name).empty();
      CHECK((bytes.substr(1, 5) == "NUMPY") == is_numpy);
      CHECK_THROWS_WITH(
          io::read_spinors(sandbox.write("cut", bytes.substr(0, bytes.size() - 300)), spinors),
          says("truncated"));
      CHECK_THROWS_WITH(io::spinor_file_stack(sandbox.path(name), spinors.lattice(), 3),
                        says("a spinor"));
    }
    std::string bytes = sandbox.read("v.lime");
    CHECK_THAT(bytes, says("<note>a &#60; b</note>") && says("<masses>0.5</masses>"));
    bytes[bytes.rfind("scidac-binary-data") + 135] ^= 1;
    CHECK_THROWS_WITH(io::read_spinors(sandbox.write("v.lime", bytes), spinors), says("checksum"));
  }
}

TEST_CASE("Spinors are read from one SciDAC record and from several axes in Fortran order") {
  const Sandbox sandbox;
  const SpinorSpace spinors = GaugeField(Lattice({3, 2}), 1).spinors();
  Vector values(72);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = {static_cast<double>(i), -0.5};
  const auto read_back = [&](const std::string& bytes) {
    return spinors.to_array(io::read_spinors(sandbox.write("v.h5", bytes), spinors));
  };
  CHECK(read_back(npy_bytes(values, {2, 3, 2, 3, 2, 1}, "<c16", true)) == values);

  // As QUDA writes them: each site has all vectors.
  std::string data;
  for (std::size_t at = 0; at < values.size(); ++at) {
    const Complex z = values[at / 2 % 6 * 12 + at / 12 * 2 + at % 2];
    for (const double part : {z.real(), z.imag()})
      io::append_encoded(data, static_cast<float>(part), true);
  }
  CHECK(read_back(
            lime_record("scidac-private-file-xml", "<dims>3 2 </dims>") +
            lime_record("scidac-private-record-xml",
                        "<precision>F</precision><typesize>16</typesize><datacount>6</datacount>") +
            lime_record("scidac-binary-data", data)) == values);
}

}  // namespace overlap::test
