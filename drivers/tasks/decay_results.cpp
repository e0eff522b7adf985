#include <algorithm>
#include <cmath>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/decay_results.hpp>
#include <overlap/drivers/tasks/propagator_results.hpp>
#include <overlap/drivers/tasks/two_point_results.hpp>
#include <overlap/operators/observables/gamma.hpp>
#include <overlap/operators/observables/sources.hpp>

namespace overlap::drivers {
namespace {

/// 1 or -1 if the first is that times the second; else 0.
int sign_between(const std::string& one, const std::string& other, int dimensions) {
  const Gamma a = gamma_named(one, dimensions);
  return static_cast<int>(
             trace_product(a.matrix(), gamma_named(other, dimensions).matrix()).real()) /
         a.spins;
}

/// The correlator at rest of this gamma at the sink with gamma5 at the source.
std::optional<CorrelatorSamples> from_pion_source(const Rows& rows, const Json& masses,
                                                  const std::string& gamma,
                                                  const std::string& sink) {
  const Json& entries = member(*rows.front(), "two_point");
  for (std::size_t k = 0; k < entries.size() && all_have(rows, "two_point"); ++k) {
    const Json& entry = entries[k];
    const Json& n = entry.at("momentum");
    if (entry.at("masses") != masses || entry.at("sink_smearing") != sink ||
        std::any_of(n.begin(), n.end(), [](const Json& component) { return component != 0; }))
      continue;
    const auto dimensions = static_cast<int>(n.size()) + 1;
    const int sign = sign_between(entry.at("sink"), gamma, dimensions) *
                     sign_between(entry.at("source"), "g5", dimensions);
    if (sign == 0) continue;
    CorrelatorSamples found = samples_of_entry(rows, "two_point", k, "re");
    for (Numbers& sample : found.samples) {
      for (double& value : sample) value *= sign;
    }
    return found;
  }
  return std::nullopt;
}

/// Each row's two correlators, one after the other.
std::vector<Numbers> side_by_side(std::vector<Numbers> first, const std::vector<Numbers>& second) {
  for (std::size_t i = 0; i < first.size(); ++i)
    first[i].insert(first[i].end(), second[i].begin(), second[i].end());
  return first;
}

/// The sites of its slice that the source covers.
double sites_of_source(const Rows& rows, const std::string& type) {
  const Json& lattice = rows.front()->at("lattice");
  const Json given = rows.setting("propagator.source.spacing");
  const double spacing = type != "grid"      ? 1
                         : given.is_number() ? given.get<int>()
                                             : SourceSettings().spacing;
  double sites = 1;
  for (std::size_t mu = 0; mu + 1 < lattice.size() && type != "point" && type != "gaussian"; ++mu)
    sites *= std::ceil(lattice[mu].get<double>() / spacing);
  return sites;
}

/// An extended source's own coupling to the pion is divided out with the sink of its kind.
Json f_pi_of(const Rows& rows, const Json& masses, const CorrelatorSamples& pp) {
  const Json given = rows.setting("propagator.source.type");
  const std::string type = given.is_string() ? given.get<std::string>() : "point";
  const bool is_extended = type == "gaussian" || type == "wall";
  const std::optional<CorrelatorSamples> alike =
      is_extended ? from_pion_source(rows, masses, "g5", type) : pp;
  if (!alike || type == "momentum" || type == "file") return no_estimate();
  const std::optional<StateFit> fit = pp.fit(rows);
  const std::optional<StateFit> other = alike->fit(rows);
  if (!fit || !other) return no_estimate();
  const double sites = sites_of_source(rows, type);
  const double sum = masses[0].get<double>() + masses[1].get<double>();
  return estimate_over(rows, side_by_side(pp.samples, alike->samples), [&](const Numbers& both) {
    const auto [mass, amplitude] = fit->of(both);
    const Numbers second(both.begin() + static_cast<long>(both.size() / 2), both.end());
    const double of_points = amplitude * amplitude / other->amplitude_at(mass, second) / sites;
    return sum * std::sqrt(2 * of_points / std::pow(mass, 3));
  });
}

void add_z_a(Json& entry, const Rows& rows, const CorrelatorSamples& pp,
             const CorrelatorSamples& ap) {
  const auto extent = static_cast<int>(pp.noisy.size());
  // Unlike in f_pi, the normalisation of G cancels here, and that of the mass does not.
  const double sum = (entry["masses"][0].get<double>() + entry["masses"][1].get<double>()) *
                     rows.front()->at("am_over_mass").get<double>();
  const std::vector<Numbers> samples = side_by_side(pp.samples, ap.samples);
  const auto mean_on = [&](std::vector<int> slices) {
    // The identity has a contact term at the source, which the derivative reaches from t = 1.
    slices.erase(slices.begin(), std::lower_bound(slices.begin(), slices.end(), 2));
    const auto has_none = [&](int t) {
      return pp.noisy[t] || ap.noisy[t - 1] || ap.noisy[(t + 1) % extent];
    };
    if (slices.empty() || std::any_of(slices.begin(), slices.end(), has_none)) return no_estimate();
    return estimate_over(rows, samples, [&](const Numbers& c) {
      double total = 0;
      for (const int t : slices)
        total += 2 * sum * c[t] / (c[extent + (t + 1) % extent] - c[extent + t - 1]);
      return total / static_cast<double>(slices.size());
    });
  };
  entry["z_a"] = mean_on(pp.fitted_slices(rows));
  for (int t = 0; t <= extent / 2; ++t) entry["z_a_by_slice"].push_back(mean_on({t}));
}

}  // namespace

void summarise_decay(Json& summary, const Rows& rows) {
  const Json& masses = member(*rows.front(), "masses");
  for (std::size_t k = 0; k < masses.size() * masses.size(); ++k) {
    const std::size_t first = k / masses.size();
    const std::size_t second = k % masses.size();
    const Json pair{masses[first], masses[second]};
    if (first != second && rows.setting("propagator.two_point.masses") != "all") continue;
    std::optional<CorrelatorSamples> pp = from_pion_source(rows, pair, "g5", "point");
    if (!pp && first == second && all_have(rows, "pseudoscalar"))
      pp = samples_of_column(rows, "pseudoscalar", first);
    if (!pp) continue;
    Json entry{{"masses", pair}};
    if (!rows.setting("analysis.fit").is_null()) entry["f_pi"] = f_pi_of(rows, pair, *pp);
    if (const auto ap = from_pion_source(rows, pair, "gt g5", "point"))
      add_z_a(entry, rows, *pp, *ap);
    if (entry.size() > 1) summary["decay_constants"].push_back(entry);
  }
}

Table decay_table(const Json& result) {
  if (member(member(member(result, "input"), "analysis"), "fit").is_null()) return {};
  return Table::of("Decay constants", listed_entries(result, "summary", "decay_constants"),
                   scanned_keys(result) + Names{"masses", "f_pi", "z_a"});
}

Plot z_a_figure(const std::vector<Run>& runs) {
  Plot plot{"Z_A from the Ward identity", {"t", Quantity::count}, {"Z_A", Quantity::amount}};
  for (const Run& run : runs) {
    for (const Json& summary : member(run.result, "summary")) {
      for (const Json& entry : member(summary, "decay_constants")) {
        const Curve curve =
            physics_curve(runs, run, summary, "masses " + cell_text("", entry.at("masses")));
        double t = 0;
        for (const Json& ratio : member(entry, "z_a_by_slice"))
          add_estimate(plot, curve, t++, ratio);
      }
    }
  }
  return plot;
}

}  // namespace overlap::drivers
