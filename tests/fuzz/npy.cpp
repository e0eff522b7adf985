#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/spinor_file.hpp>

#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz_file(data, size, [](const std::string& path) {
    overlap::io::read_spinors(path, overlap::GaugeField(overlap::Lattice({2, 2}), 1).spinors());
  });
}
