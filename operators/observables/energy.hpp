#pragma once

#include <optional>

#include <overlap/core/fields/gauge_field.hpp>

namespace overlap {

/// From the clover field strength, which is made traceless for SU(N); docs/smearing.md has the
/// definitions.
struct EnergyAndCharge {
  double energy;  ///< the mean over the sites
  /// Where has_charge(). On a smooth field the overlap operator's index is minus this.
  std::optional<double> charge;
};

/// In 4D, and for U(1) in 2D.
inline bool has_charge(int dimensions, int colours) {
  return dimensions == 4 || (dimensions == 2 && colours == 1);
}

/// Collective. The work space is up to seven int a site and the links of neighbouring ranks. Throws
/// InputError if the energy is not finite, and MemoryError.
EnergyAndCharge energy_and_charge(const GaugeField& gauge);

}  // namespace overlap
