#pragma once

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/output_file.hpp>

// What write_gauge() is made of. All are collective, hold a batch of a few hundred sites at a time,
// and leave any failure to the file's commit().
namespace overlap::io {

/// All rows, in double precision and the standard order. Big-endian if there is a checksum.
Checksum write_links(OutputFile& file, std::uint64_t offset, const GaugeField& gauge,
                     Checksum::Kind kind);

/// These two throw InputError unless the field is 4D SU(2) or SU(3).
void write_nersc(OutputFile& file, const GaugeField& gauge, int sequence);
void write_ildg(OutputFile& file, const GaugeField& gauge, const std::string& name);

}  // namespace overlap::io
