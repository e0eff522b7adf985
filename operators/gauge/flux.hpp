#pragma once

#include <array>

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

inline constexpr std::array plane_names{"xy", "xz", "xt", "yz", "yt", "zt"};
/// Whole units of a uniform U(1) field through each of those planes.
using Flux = std::array<int, plane_names.size()>;

/// The links times the phases of that field, as docs/smearing.md defines them. The result has links
/// of its own with all their rows, unless there is no flux. Throws as check_flux() does, and
/// MemoryError.
GaugeField with_flux(const GaugeField& gauge, const Flux& flux);
/// Throws InputError for flux through a plane that such a lattice lacks.
void check_flux(const Flux& flux, int dimensions);

}  // namespace overlap
