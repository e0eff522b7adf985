#include <algorithm>
#include <cmath>
#include <map>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/summary.hpp>

namespace overlap::drivers {
namespace {

using Rows = std::vector<const Json*>;
using Numbers = std::vector<double>;

/// Null where the function has no value, such as the mass of a noisy correlator.
Json estimate_over(
    const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
    const std::function<double(const Numbers&)>& of_means = [](const Numbers& means) {
      return means[0];
    }) {
  std::vector<Numbers> samples;
  for (const Json* row : rows) samples.push_back(numbers(*row));
  const Estimate estimate = jackknife(samples, of_means);
  const auto or_null = [](double x) { return std::isfinite(x) ? Json(x) : Json(); };
  return {{"mean", or_null(estimate.mean)}, {"error", or_null(estimate.error)}};
}

void add_correlators(Json& summary, const Rows& rows) {
  const Json& first = *rows.front();
  const std::size_t extent = first.at("pion").at(0).size();
  summary["masses"] = first.at("masses");
  for (std::size_t m = 0; m < first.at("masses").size(); ++m) {
    for (std::size_t t = 0; t < extent; ++t) {
      const auto around = [&](const Json& row) {
        const Json& pion = row.at("pion").at(m);
        return Numbers{pion.at(t), pion.at((t + 1) % extent), pion.at((t + extent - 1) % extent)};
      };
      summary["pion"][m][t] = estimate_over(rows, around);
      // Exact for one state on a periodic lattice, except at the source.
      summary["effective_mass"][m][t] = estimate_over(rows, around, [&](const Numbers& c) {
        return t == 0 ? NAN : std::acosh((c[1] + c[2]) / (2 * c[0]));
      });
    }
  }
}

}  // namespace

Estimate jackknife(const std::vector<Numbers>& samples,
                   const std::function<double(const Numbers&)>& of_means) {
  const auto count = static_cast<double>(samples.size());
  Numbers means(samples.front().size());
  for (const Numbers& sample : samples) {
    for (std::size_t k = 0; k < means.size(); ++k) means[k] += sample[k] / count;
  }
  Numbers without_one;
  double centre = 0;
  for (const Numbers& sample : samples) {
    Numbers others = means;
    for (std::size_t k = 0; k < means.size(); ++k)
      others[k] += (means[k] - sample[k]) / (count - 1);
    without_one.push_back(of_means(others));
    centre += without_one.back() / count;
  }
  double spread = 0;
  for (const double value : without_one) spread += (value - centre) * (value - centre);
  return {of_means(means), std::sqrt(spread * (count - 1) / count)};
}

Json summarise(const Json& result) {
  // Files of different shapes are different ensembles.
  std::map<std::pair<int, std::string>, Rows> ensembles;
  for (const Json& row : result.at("results"))
    ensembles[{row.at("combination"), json_text(columns_of(row, {"lattice", "group"}))}].push_back(
        &row);
  Json summaries = Json::array();
  for (const auto& ensemble : ensembles) {
    const Rows& rows = ensemble.second;
    if (rows.size() < 2) continue;
    const Json& first = *rows.front();
    Json summary = columns_of(first, {"combination", "lattice", "group"});
    summary.update(columns_of(first, scanned_keys(result)));
    summary["configurations"] = rows.size();
    summary["plaquette"] = estimate_over(
        rows, [](const Json& row) { return Numbers{row.at("plaquette").get<double>()}; });
    if (first.contains("eigenvalues")) {
      summary["lowest_eigenvalue"] = estimate_over(rows, [](const Json& row) {
        return Numbers{std::abs(row.at("eigenvalues").at(0).get<double>())};
      });
    }
    if (first.contains("index"))
      summary["index_squared"] = estimate_over(rows, [](const Json& row) {
        return Numbers{std::pow(row.at("index").get<double>(), 2)};
      });
    if (first.contains("pion")) add_correlators(summary, rows);
    summaries.push_back(summary);
  }
  return summaries;
}

}  // namespace overlap::drivers
