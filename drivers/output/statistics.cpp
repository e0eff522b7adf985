#include <algorithm>
#include <cmath>

#include <overlap/drivers/output/statistics.hpp>

namespace overlap::drivers {

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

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
