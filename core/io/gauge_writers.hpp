#pragma once

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/output_file.hpp>

// What write_gauge() is made of.
namespace overlap::io {

/// All rows, in double precision and the standard order. Big-endian if there is a checksum.
Checksum write_links(OutputFile& file, std::uint64_t offset, const GaugeField& gauge,
                     Checksum::Kind kind);

void write_nersc(OutputFile& file, const GaugeField& gauge, int sequence);
void write_ildg(OutputFile& file, const GaugeField& gauge, const std::string& name);

}  // namespace overlap::io
