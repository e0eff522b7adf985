#pragma once

#include <array>
#include <cstdint>

#include <overlap/core/fields/gauge_field.hpp>

// Landau and Coulomb gauge: a maximum of the mean of Re tr g(x) U_mu(x) g(x + mu)^dagger / N, over
// all directions or the spatial ones. It is found by over-relaxation of g, site by site and in
// SU(2) subgroups (J. Mandula and M. Ogilvie, Phys. Lett. B248, 156). No sum over the lattice
// steers that, so one build finds the same Gribov copy on any number of threads and ranks.
namespace overlap {

enum class GaugeCondition : std::uint8_t { landau, coulomb };
inline constexpr std::array gauge_condition_names{"landau", "coulomb"};

struct GaugeFixingSettings {
  GaugeCondition type = GaugeCondition::landau;
  double tolerance = 1e-12;  ///< on the divergence
  int max_iterations = 100000;
};

/// Below this, the divergence would be that of rounding.
constexpr double tightest_gauge_tolerance = 1e-26;

struct GaugeQuality {
  double functional;
  /// The mean over the sites of |sum_mu TA(U_mu(x) - U_mu(x - mu))|^2 / N.
  double divergence;
};

struct FixedGauge {
  GaugeField field;
  GaugeQuality quality;  ///< of that field
  int iterations;
};

/// Beside its result it holds g, 20 bytes a site and the links of neighbouring ranks. Collective.
/// Throws InputError for links that are not finite or a tolerance that is too tight, AccuracyError
/// if the iterations run out, and MemoryError.
FixedGauge fix_gauge(const GaugeField& gauge, const GaugeFixingSettings& settings = {});
/// The complex numbers that it holds for each site, with its result.
int gauge_fixing_entries(const LinkShape& links);

/// In the same work space, and with the same InputError for the links.
GaugeQuality gauge_quality(const GaugeField& gauge, GaugeCondition type);

}  // namespace overlap
