#include <cmath>

#include <fmt/format.h>

#include <overlap/operators/gauge/gauge_fixing.hpp>
#include <overlap/operators/quarks/detail/doubts.hpp>

namespace overlap::detail {
namespace {

/// Such as "3, 20 to 44"; empty if every error is within the tolerance.
std::string inaccurate_slices(const std::vector<double>& values, const std::vector<double>& errors,
                              double tolerance) {
  const auto misses = [&](std::size_t t) {
    return t < values.size() && !(errors[t] <= tolerance * std::abs(values[t]));
  };
  std::string text;
  for (std::size_t t = 0; t < values.size(); ++t) {
    if (!misses(t)) continue;
    const std::size_t first = t;
    while (misses(t + 1)) ++t;
    text += fmt::format("{}{}", text.empty() ? "" : ", ", first);
    if (t > first) text += fmt::format(" to {}", t);
  }
  return text;
}

}  // namespace

std::vector<std::string> slice_warnings(const PropagatorSettings& wanted,
                                        const Propagator& propagator, bool has_enough_poles) {
  std::vector<std::string> warnings;
  const bool is_asked = wanted.slice_tolerance > 0 && wanted.slice_tolerance <= noise_level;
  // The solver's aim is the plain pion, which an average over low modes may lie far below.
  const double tolerance =
      is_asked && wanted.low_mode_average == 0 ? wanted.slice_tolerance : noise_level;
  const char* const cause = !has_enough_poles ? "the sign function has too few poles"
                            : is_asked        ? "double precision cannot give them"
                                              : "propagator.slice_tolerance does not ask for them";
  for (std::size_t m = 0; m < wanted.masses.size(); ++m) {
    const std::string of_pion =
        inaccurate_slices(propagator.pion[m], propagator.pion_error[m], tolerance);
    const auto warn = [&](const char* name, const char* column, const std::string& slices) {
      warnings.push_back(
          fmt::format("at mass {}, {} on the slices t = {} may be off by more than {:.0e} of its "
                      "value, as {}; see {}",
                      wanted.masses[m], name, slices, tolerance, cause, column));
    };
    if (!of_pion.empty()) warn("the pion", "pion_error", of_pion);
    // The others have the same relative error on a slice, except near a mass of 1.
    const std::string of_mesons =
        wanted.mesons
            ? inaccurate_slices(propagator.mesons[0][m], propagator.meson_error[m], 2 * tolerance)
            : "";
    if (!of_mesons.empty()) warn("each meson", "meson_error", of_mesons);
    const auto warn_of_noise = [&](const std::string& name, const char* column) {
      warnings.push_back(fmt::format(
          "at mass {}, {} may be off by more than {:.0e} of its value, as {}; see {}",
          wanted.masses[m], name, noise_level,
          has_enough_poles ? "it is a small difference of large terms" : cause, column));
    };
    const std::string of_nucleon =
        wanted.nucleon
            ? inaccurate_slices(propagator.nucleon[m], propagator.nucleon_error[m], noise_level)
            : "";
    if (!of_nucleon.empty())
      warn_of_noise("the nucleon on the slices t = " + of_nucleon, "nucleon_error");
    // Chiral symmetry makes it zero at mass 0.
    if (wanted.masses[m] > 0 &&
        !(propagator.condensate_error[m] <= noise_level * std::abs(propagator.condensate[m])))
      warn_of_noise("the condensate", "condensate_error");
  }
  return warnings;
}

std::vector<std::string> gauge_warnings(const GaugeField& links) {
  // Its root is the relative change of the links that is left. Files in single precision pass.
  constexpr double most_divergence = 1e-6;
  const double divergence = gauge_quality(links, GaugeCondition::landau).divergence;
  if (divergence <= most_divergence) return {};
  return {
      fmt::format("vertices depend on the gauge, and these links are not in Landau gauge: their "
                  "divergence is {:.1e}. Fix it first, as gauge.fix does",
                  divergence)};
}

std::vector<std::string> zero_mode_warnings(const OverlapSpectrum& spectrum) {
  const int unexplained = spectrum.resolved_zero_modes - std::abs(spectrum.index);
  std::vector<std::string> warnings;
  if (unexplained > 0) {
    warnings.push_back(fmt::format(
        "{} modes beyond those of the index cannot be told from zero, and may be very small pairs; "
        "a tighter spectrum.tolerance would tell. The index is not in doubt",
        unexplained));
  }
  if (spectrum.zero_modes > spectrum.resolved_zero_modes) {
    warnings.push_back(fmt::format(
        "zero_modes counts {} modes that are not zero, as their eigenvalues are below {:.1e}; see "
        "magnitudes and resolved_zero_modes. The index is not in doubt",
        spectrum.zero_modes - spectrum.resolved_zero_modes, spectrum.zero_threshold));
  }
  return warnings;
}

}  // namespace overlap::detail
