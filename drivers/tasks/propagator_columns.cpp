#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/tasks/propagator_columns.hpp>
#include <overlap/drivers/tasks/propagator_results.hpp>

namespace overlap::drivers {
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
  const double tolerance = is_asked ? wanted.slice_tolerance : noise_level;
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
    const std::string of_nucleon =
        wanted.nucleon
            ? inaccurate_slices(propagator.nucleon[m], propagator.nucleon_error[m], 3 * tolerance)
            : "";
    if (!of_mesons.empty()) warn("each meson", "meson_error", of_mesons);
    if (!of_nucleon.empty()) warn("the nucleon", "nucleon_error", of_nucleon);
  }
  return warnings;
}

Json propagator_columns(const PropagatorSettings& wanted, const Propagator& propagator) {
  const PropagatorReport& report = propagator.report;
  Json row(
      Json{{"masses", wanted.masses},
           {"pion", propagator.pion},
           {"pion_error", propagator.pion_error},
           {"condensate", propagator.condensate},
           {"residual", report.residual},
           {"iterations", report.iterations},
           {"fallbacks", report.fallbacks},
           {"solves_preconditioned", report.preconditioned},
           {"solves_shared", report.together},
           {"overlap_deflated", report.deflated},
           {"critical_kappa", report.critical_kappa > 0 ? Json(report.critical_kappa) : Json()},
           {"tightest_sign_tolerance", report.sign_tolerance}});
  for (int meson = 0; wanted.mesons && meson < meson_count; ++meson)
    row[meson_names[meson]] = propagator.mesons[meson];
  if (wanted.mesons) row["meson_error"] = propagator.meson_error;
  if (wanted.nucleon)
    row.update(Json{{"nucleon", propagator.nucleon}, {"nucleon_error", propagator.nucleon_error}});
  return row;
}

}  // namespace overlap::drivers
