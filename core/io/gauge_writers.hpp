#pragma once

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/checksum.hpp>
#include <overlap/core/io/site_stream.hpp>

// What write_gauge() is made of. All are collective, hold a batch of a few hundred sites at a time,
// and leave any failure to the file's commit().
namespace overlap::io {

/// All rows, in double precision and the standard order. Big-endian if there is a checksum.
Checksum write_links(OutputFile& file, std::uint64_t offset, const GaugeField& gauge,
                     Checksum::Kind kind);

/// The same where `stored` says.
Checksum write_links(OutputFile& file, const StoredSites& stored, const GaugeField& gauge,
                     Checksum::Kind kind);
/// For all rows in the standard order.
StoredSites standard_links(std::uint64_t offset, const GaugeField& gauge, NumberFormat number);

/// These throw InputError as require_gauge_format() does. `bits` is 32 or 64.
void write_nersc(OutputFile& file, const GaugeField& gauge, int sequence, int bits = 64);
void write_ildg(OutputFile& file, const GaugeField& gauge, const std::string& name, int bits = 64);
void write_milc(OutputFile& file, const GaugeField& gauge);
void write_openqcd(OutputFile& file, const GaugeField& gauge);

}  // namespace overlap::io
