#include <algorithm>
#include <cmath>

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

}  // namespace

Numbers series_of(const Rows& rows, const std::function<double(const Json&)>& number) {
  Numbers series;
  for (const Json* row : rows) series.push_back(number(*row));
  return series;
}

Json estimate_over(const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
                   const std::function<double(const Numbers&)>& of_means) {
  std::vector<Numbers> samples;
  for (const Json* row : rows) samples.push_back(numbers(*row));
  return estimate_as_json(gamma_method_for(samples, of_means, rows.chains));
}

Json mean_over(const Rows& rows, const std::function<double(const Json&)>& number) {
  const Numbers series = series_of(rows, number);
  if (!std::all_of(series.begin(), series.end(), [](double x) { return std::isfinite(x); }))
    return no_estimate();
  return estimate_as_json(gamma_method(series, rows.chains));
}

Json no_estimate() { return {{"mean", nullptr}, {"error", nullptr}, {"tau_int", nullptr}}; }

bool all_have(const Rows& rows, const char* column) {
  return std::all_of(rows.begin(), rows.end(),
                     [&](const Json* row) { return row->contains(column); });
}

}  // namespace overlap::drivers
