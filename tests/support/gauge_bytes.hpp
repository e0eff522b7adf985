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
std::string lime_bytes(const GaugeField& gauge, int bits, const std::string& records,
                       bool all_rows = true);
std::string lime_record(std::string type, const std::string& payload);
std::string bridge_bytes(const GaugeField& gauge);
std::string bridge_text(const GaugeField& gauge);
/// The files NAME_b0, NAME_b1 and so on, for blocks of these extents.
std::vector<std::string> openqcd_blocks(const GaugeField& gauge, const Coordinates& block);
std::string milc_bytes(const GaugeField& gauge, bool big_endian, bool version_5);
std::string openqcd_bytes(const GaugeField& gauge);
std::string ddalpha_bytes(const GaugeField& gauge);
std::string hirep_bytes(const GaugeField& gauge);
/// `type` is such as "<c16" or ">f4".
std::string npy_bytes(const Vector& values, const std::vector<int>& shape,
                      const std::string& type = "<c16", bool fortran_order = false);

}  // namespace overlap::test
