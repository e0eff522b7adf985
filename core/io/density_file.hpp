#pragma once

#include <string>
#include <vector>

#include <overlap/core/fields/density.hpp>
#include <overlap/core/io/array_file.hpp>

namespace overlap::io {

/// Writes densities of this layout as a real array [number, t, z, y, x]. Collective. Holds one
/// of them on the host. Throws WriteError if the file cannot be written; an earlier one
/// then stays whole.
void write_densities(const std::string& path, const Layout& layout,
                     const std::vector<Density>& densities, const ArrayNotes& notes = {});

}  // namespace overlap::io
