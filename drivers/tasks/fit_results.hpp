#pragma once

#include <optional>

#include <overlap/core/statistics/fits.hpp>
#include <overlap/drivers/tasks/task.hpp>

// What the summaries of all correlators share: noise, folding and the fits over analysis.fit.
namespace overlap::drivers {

bool is_noise(double value, double error);

/// From C(t), C(t + 1) and C(t - 1).
double effective_mass_of(const Numbers& c, bool is_meson);
/// Of an entry of two_point or nucleon_two_point, without its momentum.
std::string correlator_name(const Json& entry);

/// One real correlator over an ensemble.
struct CorrelatorSamples {
  /// [configuration][t]; a meson's are folded.
  std::vector<Numbers> samples;
  /// As in StateFit.
  int parity;
  /// The slices on which the bounds make the mean noise.
  std::vector<bool> noisy;

  /// From the values and the bounds of each row.
  static CorrelatorSamples of(std::vector<Numbers> values, const std::vector<Numbers>& bounds,
                              int parity);
  /// From t = 0 to the middle.
  Json folded_means(const Rows& rows) const;
  /// Exact for one state. Null at the source, and beside slices that are noise.
  Json effective_masses(const Rows& rows) const;
  /// Those of analysis.fit, with a meson's folded back. Empty if there is no such key, or if they
  /// are too few or noise.
  std::vector<int> fitted_slices(const Rows& rows) const;
  std::optional<StateFit> fit(const Rows& rows) const;
};

/// Adds an entry with this `label` to the summary's `fits`, if the input asks for them.
void add_fit(Json& summary, const Rows& rows, Json label, const CorrelatorSamples& correlator);

/// About the `fits` of a summary that have failed or are far from their data; empty if none is.
std::string fit_warning(const Json& summary);
Table fit_table(const Json& result);
/// The fitted energies against p^2.
Plot dispersion_figure(const std::vector<Run>& runs);

}  // namespace overlap::drivers
