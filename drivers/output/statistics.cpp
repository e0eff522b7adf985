#include <algorithm>
#include <cmath>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/statistics.hpp>

namespace overlap::drivers {
namespace {

Json estimate_as_json(const Estimate& estimate) {
  Json json = no_estimate();
  if (!std::isfinite(estimate.mean)) return json;
  json["mean"] = estimate.mean;
  if (std::isfinite(estimate.error) && estimate.error > 0)
    json.update(Json{{"error", estimate.error}, {"tau_int", estimate.tau_int}});
  return json;
}

Json mean_of_series(const Numbers& series, const Replicas& chains) {
  if (!std::all_of(series.begin(), series.end(), [](double x) { return std::isfinite(x); }))
    return no_estimate();
  return estimate_as_json(gamma_method(series, chains));
}

}  // namespace

Json Rows::setting(const std::string& key) const {
  return result != nullptr ? setting_of(*result, *front(), key) : Json();
}

Numbers series_of(const Rows& rows, const std::function<double(const Json&)>& number) {
  Numbers series;
  for (const Json* row : rows) series.push_back(number(*row));
  return series;
}

std::vector<Numbers> samples_of(const Rows& rows,
                                const std::function<Numbers(const Json&)>& numbers) {
  std::vector<Numbers> samples;
  samples.reserve(rows.size());
  for (const Json* row : rows) samples.push_back(numbers(*row));
  return samples;
}

Json estimate_over(const Rows& rows, const std::vector<Numbers>& samples,
                   const std::function<double(const Numbers&)>& of_means) {
  return estimate_as_json(gamma_method_for(samples, of_means, rows.chains));
}

Json estimate_over(const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
                   const std::function<double(const Numbers&)>& of_means) {
  return estimate_over(rows, samples_of(rows, numbers), of_means);
}

Json estimates_over(const Rows& rows, const std::vector<Numbers>& samples,
                    const std::function<Numbers(const Numbers&)>& of_means) {
  Json estimates = Json::array();
  for (const Estimate& estimate : gamma_method_for_each(samples, of_means, rows.chains))
    estimates.push_back(estimate_as_json(estimate));
  return estimates;
}

Json mean_over(const Rows& rows, const std::function<double(const Json&)>& number) {
  return mean_of_series(series_of(rows, number), rows.chains);
}

Json means_over(const Rows& rows, const std::vector<Numbers>& samples, std::size_t count) {
  Json means = Json::array();
  Numbers series(samples.size());
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t i = 0; i < series.size(); ++i) series[i] = samples[i].at(k);
    means.push_back(mean_of_series(series, rows.chains));
  }
  return means;
}

Json no_estimate() { return {{"mean", nullptr}, {"error", nullptr}, {"tau_int", nullptr}}; }

bool all_have(const Rows& rows, const char* column) {
  return std::all_of(rows.begin(), rows.end(),
                     [&](const Json* row) { return row->contains(column); });
}

}  // namespace overlap::drivers
