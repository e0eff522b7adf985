#include <cmath>
#include <set>

#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/fit_results.hpp>
#include <overlap/operators/quarks/detail/doubts.hpp>

namespace overlap::drivers {

bool is_noise(double value, double error) {
  return !(error <= detail::noise_level * std::abs(value));
}

CorrelatorSamples CorrelatorSamples::of(std::vector<Numbers> values,
                                        const std::vector<Numbers>& bounds, int parity) {
  const std::size_t extent = values.front().size();
  Numbers sums(extent);
  Numbers errors(extent);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (parity != 0) values[i] = folded(values[i], parity);
    const Numbers own = parity != 0 ? folded(bounds[i], 1) : bounds[i];
    for (std::size_t t = 0; t < extent; ++t) {
      sums[t] += values[i].at(t);
      errors[t] += own.at(t);
    }
  }
  CorrelatorSamples correlator{std::move(values), parity, std::vector<bool>(extent)};
  for (std::size_t t = 0; t < extent; ++t) {
    const bool is_zero = parity < 0 && 2 * t % extent == 0;
    correlator.noisy[t] = !is_zero && is_noise(sums[t], errors[t]);
  }
  return correlator;
}

Json CorrelatorSamples::folded_means(const Rows& rows) const {
  Json means = means_over(rows, samples, noisy.size() / 2 + 1);
  for (std::size_t t = 0; t < means.size(); ++t) {
    if (noisy[t]) means[t] = no_estimate();
  }
  return means;
}

Json CorrelatorSamples::effective_masses(const Rows& rows) const {
  const std::size_t extent = noisy.size();
  Json masses = Json::array({no_estimate()});
  for (std::size_t t = 1; t < (parity != 0 ? extent / 2 + 1 : extent - 1); ++t) {
    const std::size_t next = (t + 1) % extent;
    const std::size_t last = parity != 0 ? t - 1 : t;
    std::vector<Numbers> around(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i)
      around[i] = {samples[i][t], samples[i][next], samples[i][last]};
    masses.push_back(noisy[t] || noisy[next] || noisy[last]
                         ? no_estimate()
                         : estimate_over(rows, around, [&](const Numbers& c) {
                             return effective_mass_of(c, parity != 0);
                           }));
  }
  return masses;
}

double effective_mass_of(const Numbers& c, bool is_meson) {
  return is_meson ? std::acosh((c[1] + c[2]) / (2 * c[0])) : std::log(c[0] / c[1]);
}

std::vector<int> CorrelatorSamples::fitted_slices(const Rows& rows) const {
  const Json window = rows.setting("analysis.fit");
  const auto extent = static_cast<int>(noisy.size());
  if (window.size() != 2) return {};
  std::set<int> slices;
  for (int t = std::max(0, window[0].get<int>()); t <= window[1] && t < extent; ++t) {
    if (noisy[t]) return {};
    if (parity >= 0 || 2 * t % extent != 0)
      slices.insert(parity != 0 ? std::min(t, extent - t) : t);
  }
  return slices.size() < 2 ? std::vector<int>() : std::vector<int>(slices.begin(), slices.end());
}

std::optional<StateFit> CorrelatorSamples::fit(const Rows& rows) const {
  const std::vector<int> slices = fitted_slices(rows);
  if (slices.empty()) return std::nullopt;
  return StateFit(samples, slices, parity, rows.chains);
}

void add_fit(Json& summary, const Rows& rows, Json label, const CorrelatorSamples& correlator) {
  if (rows.setting("analysis.fit").is_null()) return;
  label.update(Json{{"mass", no_estimate()}, {"amplitude", no_estimate()}});
  if (const std::optional<StateFit> fit = correlator.fit(rows)) {
    const Json both = estimates_over(rows, correlator.samples, [&](const Numbers& c) {
      const auto state = fit->of(c);
      return Numbers{state.mass, state.amplitude};
    });
    label.update(Json{{"mass", both[0]},
                      {"amplitude", both[1]},
                      {"chi_squared", null_unless_finite(fit->chi_squared())},
                      {"expected_chi_squared", null_unless_finite(fit->expected_chi_squared())},
                      {"degrees_of_freedom", fit->degrees_of_freedom()},
                      {"correlated", fit->is_correlated()}});
  }
  summary["fits"].push_back(label);
}

std::string fit_warning(const Json& summary) {
  const Json& fits = member(summary, "fits");
  int failed = 0;
  int poor = 0;
  for (const Json& fit : fits) {
    failed += fit.at("mass").at("mean").is_null() ? 1 : 0;
    if (!member(fit, "chi_squared").is_number() || !member(fit, "expected_chi_squared").is_number())
      continue;
    // A right model passes these less than once in a thousand times. An uncorrelated fit may have
    // only one direction of noise.
    const double expected = fit["expected_chi_squared"];
    const double most =
        fit.at("correlated") ? expected + 5 * std::sqrt(2 * expected) + 3 : 11 * expected;
    poor += fit["chi_squared"] > most ? 1 : 0;
  }
  if (failed + poor == 0) return "";
  return fmt::format(
      "of {} fit(s), {} have a chi-squared far above that of one state, and {} have no result; "
      "try another analysis.fit",
      fits.size(), poor, failed);
}

Table fit_table(const Json& result) {
  return Table::of("Fits of one state", listed_entries(result, "summary", "fits"),
                   scanned_keys(result) + Names{"correlator", "sink", "source", "masses",
                                                "momentum", "sink_smearing", "mass", "chi_squared",
                                                "expected_chi_squared", "correlated"});
}

Plot dispersion_figure(const std::vector<Run>& runs) {
  Plot plot{
      "Fitted energies", {"momentum squared", Quantity::amount}, {"energy", Quantity::amount}};
  plot.joins_points = false;
  bool moves = false;
  for (const Run& run : runs) {
    for (const Json& summary : member(run.result, "summary")) {
      for (const Json& fit : member(summary, "fits")) {
        if (!fit.contains("momentum")) continue;
        double p2 = 0;
        for (std::size_t mu = 0; mu < fit["momentum"].size(); ++mu)
          p2 += std::pow(2 * M_PI * fit["momentum"][mu].get<double>() /
                             summary.at("lattice").at(mu).get<double>(),
                         2);
        moves = moves || p2 > 0;
        add_estimate(plot, physics_curve(runs, run, summary, correlator_name(fit)), p2,
                     fit.at("mass"));
      }
    }
  }
  if (!moves) plot.series.clear();
  return plot;
}

std::string correlator_name(const Json& entry) {
  const std::string hadron = entry.contains("sink") ? cell_text("", entry["sink"]) + ", " +
                                                          cell_text("", entry.at("source"))
                                                    : "nucleon";
  const std::string sink = cell_text("", entry.at("sink_smearing"));
  return hadron + (sink == "point" ? "" : "; " + sink) + "; m " + cell_text("", entry.at("masses"));
}

}  // namespace overlap::drivers
