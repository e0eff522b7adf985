// The overloads of version 1.0.0. Each is declared beside the function that it calls.
#include <fmt/format.h>

#include <overlap/compat/stout.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

namespace overlap {

GaugeField stout_smeared(const GaugeField& gauge, int steps, double rho) {
  return smeared(gauge, {"stout", steps, rho});
}

Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative) {
  if (!(upper > 0 && std::isfinite(upper)))
    throw InputError(fmt::format("find_low_modes: upper must bound |H|, but is {}", upper));
  SpectralSurvey survey(h, true);
  return find_low_modes(h, {count, {absolute, relative}, HUGE_VAL, {}}, survey);
}

KernelSpectrum analyse_kernel(const HermitianOperator& h, int deflate, double tolerance) {
  SignSettings settings;
  settings.method = Method::automatic;
  settings.deflate = deflate;
  // Without modes any tolerance will do, and with them none is looser than this.
  settings.tolerance = deflate > 0 ? std::clamp(tolerance, 1e-300, 1e-6) : 1e-6;
  settings.workload = 100;
  return analyse_kernel(h, settings);
}

OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance) {
  return find_overlap_spectrum(d, count, tolerance, {});
}

}  // namespace overlap
