#include <algorithm>
#include <functional>
#include <numeric>

#include <boost/math/distributions/students_t.hpp>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/statistics/statistics.hpp>
#include <overlap/core/statistics/timings.hpp>

namespace overlap {
namespace {

struct TrimmedMean {
  double mean, variance, freedom;
};

int kept_of(int count) { return count - 2 * (count / 5); }

/// Of two values or more.
TrimmedMean trimmed_mean(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const auto count = static_cast<int>(values.size());
  const int kept = kept_of(count);
  const int cut = (count - kept) / 2;
  const double mean = std::accumulate(values.begin() + cut, values.end() - cut, 0.0) / kept;
  const double least = values[cut];
  const double most = values[count - 1 - cut];
  for (double& value : values) value = std::clamp(value, least, most);
  const double centre = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return {mean, squares / kept / (kept - 1), kept - 1.0};
}

double student_factor(double freedom) {
  return boost::math::quantile(boost::math::students_t(freedom), 0.975);
}

bool is_a_time(double seconds) { return seconds > 0 && std::isfinite(seconds); }

std::vector<double> times_among(std::vector<double> values) {
  values.erase(std::remove_if(values.begin(), values.end(), std::not_fn(is_a_time)), values.end());
  return values;
}

TrimmedMean mean_logarithm(std::vector<double> values) {
  for (double& value : values) value = std::log(value);
  return trimmed_mean(values);
}

TimeRatio without_interval(const std::vector<double>& over, const std::vector<double>& under) {
  TimeRatio ratio;
  ratio.timings = static_cast<int>(std::min(over.size(), under.size()));
  if (ratio.timings > 0) ratio.value = median(over) / median(under);
  return ratio;
}

void set_interval(TimeRatio& ratio, const TrimmedMean& logarithm) {
  const double half = student_factor(logarithm.freedom) * std::sqrt(logarithm.variance);
  ratio.low = std::min(ratio.value, std::exp(logarithm.mean - half));
  ratio.high = std::max(ratio.value, std::exp(logarithm.mean + half));
}

}  // namespace

int TimeRatio::timings_to_tell() const {
  const auto width_for = [](int count) {
    return student_factor(kept_of(count) - 1) / std::sqrt(count);
  };
  // One timing shows no scatter. A tenth is usual on a shared machine.
  const double scatter = is_bounded() ? std::log(uncertainty()) / width_for(timings) : 0.1;
  const double distance = std::isfinite(value) ? std::abs(std::log(value)) : 0;
  const double wanted = std::max(distance, std::log(resolution) - distance);
  int count = std::max(3, timings + 1);
  while (count < 100000 && scatter * width_for(count) > wanted) count += 1 + count / 10;
  return count;
}

TimeRatio ratio_of_pairs(const std::vector<double>& over, const std::vector<double>& under) {
  if (over.size() != under.size()) throw InputError("paired timings must be equal in number");
  std::vector<double> ratios;
  for (std::size_t i = 0; i < over.size(); ++i) {
    if (is_a_time(over[i]) && is_a_time(under[i])) ratios.push_back(over[i] / under[i]);
  }
  TimeRatio ratio = without_interval(ratios, std::vector(ratios.size(), 1.0));
  if (ratio.timings > 1) set_interval(ratio, mean_logarithm(ratios));
  return ratio;
}

TimeRatio ratio_of_times(const std::vector<double>& over, const std::vector<double>& under) {
  const std::vector<double> first = times_among(over);
  const std::vector<double> second = times_among(under);
  TimeRatio ratio = without_interval(first, second);
  if (ratio.timings < 2) return ratio;
  const TrimmedMean a = mean_logarithm(first);
  const TrimmedMean b = mean_logarithm(second);
  const double variance = a.variance + b.variance;
  // Welch's degrees of freedom.
  const double share = variance > 0 ? a.variance / variance : 0.5;
  const double freedom = 1 / (share * share / a.freedom + (1 - share) * (1 - share) / b.freedom);
  set_interval(ratio, {a.mean - b.mean, variance, freedom});
  return ratio;
}

}  // namespace overlap
