#include <cmath>

#include <overlap/drivers/output/statistics.hpp>

namespace overlap::drivers {

Json estimate_over(const Rows& rows, const std::function<Numbers(const Json&)>& numbers,
                   const std::function<double(const Numbers&)>& of_means) {
  std::vector<Numbers> samples;
  for (const Json* row : rows) samples.push_back(numbers(*row));
  const Estimate estimate = jackknife(samples, of_means);
  const auto or_null = [](double x) { return std::isfinite(x) ? Json(x) : Json(); };
  return {{"mean", or_null(estimate.mean)}, {"error", or_null(estimate.error)}};
}

Json mean_over(const Rows& rows, const std::function<double(const Json&)>& number) {
  return estimate_over(
      rows, [&](const Json& row) { return Numbers{number(row)}; },
      [](const Numbers& means) { return means[0]; });
}

}  // namespace overlap::drivers
