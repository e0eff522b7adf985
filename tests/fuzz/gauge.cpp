#include <overlap/core/io/gauge_file.hpp>

#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz_file(data, size, [](const std::string& path) { overlap::io::read_gauge(path); });
}
