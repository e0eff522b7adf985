#pragma once

#include <string>

#include "fields.hpp"

// Gauge files as other codes write them, made from the formats' descriptions alone.
namespace overlap::test {

struct Encoding {
  int bits = 64;
  bool big_endian = true;
};

std::string nersc_bytes(const GaugeField& gauge, Encoding encoding, bool all_rows,
                        const std::string& floating_point);
/// `records` is "ildg", "scidac" or "bare".
std::string lime_bytes(const GaugeField& gauge, int bits, const std::string& records);
std::string milc_bytes(const GaugeField& gauge, bool big_endian, bool version_5);
std::string openqcd_bytes(const GaugeField& gauge);
std::string ddalpha_bytes(const GaugeField& gauge);
std::string hirep_bytes(const GaugeField& gauge);
/// `type` is such as "<c16" or ">f4".
std::string npy_bytes(const Vector& values, const std::vector<int>& shape,
                      const std::string& type = "<c16", bool fortran_order = false);

}  // namespace overlap::test
