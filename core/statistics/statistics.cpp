#include <algorithm>
#include <cmath>
#include <numeric>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/statistics/statistics.hpp>

namespace overlap {
namespace {

using Numbers = std::vector<double>;

/// Wolff's S, the assumed ratio of the slowest autocorrelation time to tau_int. He advises 1 to 2.
constexpr double slowest_over_integrated = 2;

double autocovariance(const Numbers& deviations, int distance) {
  return std::inner_product(deviations.begin() + distance, deviations.end(), deviations.begin(),
                            0.0) /
         static_cast<double>(deviations.size() - distance);
}

/// His eq. (52): the tail that is left out has fallen below the noise that a wider window adds.
bool is_wide_enough(int window, double tau_int, double samples) {
  if (tau_int <= 0.5) return true;
  const double slowest = slowest_over_integrated / std::log((2 * tau_int + 1) / (2 * tau_int - 1));
  return std::exp(-window / slowest) < slowest / std::sqrt(window * samples);
}

}  // namespace

double median(std::vector<double> values) {
  if (values.empty()) throw InputError("a median needs at least one value");
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

Estimate jackknife(const std::vector<Numbers>& samples,
                   const std::function<double(const Numbers&)>& of_means) {
  if (samples.empty()) throw InputError("a jackknife needs at least one sample");
  const auto count = static_cast<double>(samples.size());
  Numbers means(samples.front().size());
  for (const Numbers& sample : samples) {
    if (sample.size() != means.size())
      throw InputError("the samples of a jackknife differ in length");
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

ChainEstimate gamma_method(const Numbers& chain) {
  if (chain.size() < 2) throw InputError("an error needs at least two samples");
  const auto count = static_cast<double>(chain.size());
  double unit = 0;
  for (const double sample : chain) {
    if (!std::isfinite(sample)) throw InputError("the samples hold NaN or infinity");
    unit = std::max(unit, std::abs(sample));
  }
  // In these units no square overflows, and a constant chain has no deviation at all.
  unit = unit > 0 ? std::ldexp(1.0, std::ilogb(unit)) : 1;
  Numbers deviations;
  for (const double sample : chain) deviations.push_back(sample / unit - chain[0] / unit);
  const double shift = std::accumulate(deviations.begin(), deviations.end(), 0.0) / count;
  for (double& deviation : deviations) deviation -= shift;

  ChainEstimate result{{unit * (chain[0] / unit + shift), 0}};
  const double variance = autocovariance(deviations, 0);
  double sum = variance;
  while (variance > 0 && result.window < count / 2 - 1) {
    sum += 2 * autocovariance(deviations, ++result.window);
    if (is_wide_enough(result.window, sum / (2 * variance), count)) break;
  }
  // Noise can make a chain seem better than independent samples, which would understate the error.
  if (sum <= variance) {
    result.error = unit * std::sqrt(variance / (count - 1));
  } else {
    // His eq. (49) makes up for the mean having come from the same samples.
    const double unbiased = sum * (1 + (2 * result.window + 1) / count);
    result.error = unit * std::sqrt(unbiased / count);
    result.tau_int = unbiased / (2 * (variance + sum / count));
  }
  result.is_too_short = count < 20 * 2 * result.tau_int;
  return result;
}

}  // namespace overlap
