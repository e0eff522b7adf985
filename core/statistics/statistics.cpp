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

/// In standard errors. Fewer than one chain in a thousand passes it by chance.
constexpr double least_drift = 4;

Replicas checked_replicas(const Numbers& chain, const Replicas& replicas) {
  if (chain.size() < 2) throw InputError("an error needs at least two samples");
  if (!std::all_of(chain.begin(), chain.end(), [](double x) { return std::isfinite(x); }))
    throw InputError("the samples hold NaN or infinity");
  if (replicas.empty()) return {chain.size()};
  if (*std::max_element(replicas.begin(), replicas.end()) > chain.size() ||
      std::accumulate(replicas.begin(), replicas.end(), std::size_t{0}) != chain.size())
    throw InputError("the lengths of the replicas do not add up to the number of samples");
  return replicas;
}

double autocovariance(const Numbers& deviations, const Replicas& replicas, std::size_t distance) {
  double sum = 0;
  std::size_t pairs = 0;
  const double* start = deviations.data();
  for (const std::size_t length : replicas) {
    if (length > distance) {
      sum = std::inner_product(start + distance, start + length, start, sum);
      pairs += length - distance;
    }
    start += length;
  }
  return sum / static_cast<double>(pairs);
}

/// With its mean, but no slope, which would pass for slow noise. That of a few samples is noise.
Numbers without_trend(Numbers samples) {
  if (samples.size() < 32) return samples;
  const auto count = static_cast<double>(samples.size());
  const auto from_middle = [&](std::size_t i) { return static_cast<double>(i) - (count - 1) / 2; };
  double slope = 0;
  for (std::size_t i = 0; i < samples.size(); ++i)
    slope += from_middle(i) * (samples[i] - samples[0]) * 12 / (count * (count * count - 1));
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] -= slope * from_middle(i);
  return samples;
}

struct LeftOut {
  double of_all;
  Numbers without_one;
};

/// For each number that the function gives.
std::vector<LeftOut> leave_each_out(const std::vector<Numbers>& samples,
                                    const std::function<Numbers(const Numbers&)>& of_means) {
  if (samples.empty()) throw InputError("a jackknife needs at least one sample");
  const auto count = static_cast<double>(samples.size());
  Numbers sums(samples.front().size());
  for (const Numbers& sample : samples) {
    if (sample.size() != sums.size())
      throw InputError("the samples of a jackknife differ in length");
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += sample[k];
  }
  Numbers means = sums;
  for (double& mean : means) mean /= count;
  std::vector<LeftOut> values;
  for (const double of_all : of_means(means)) values.push_back({of_all, {}});
  for (const Numbers& sample : samples) {
    for (std::size_t k = 0; k < sums.size(); ++k) means[k] = (sums[k] - sample[k]) / (count - 1);
    const Numbers own = of_means(means);
    for (std::size_t k = 0; k < values.size(); ++k) values[k].without_one.push_back(own.at(k));
  }
  return values;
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
  const auto [of_all, without_one] =
      leave_each_out(samples, [&](const Numbers& means) { return Numbers{of_means(means)}; }).at(0);
  const auto count = static_cast<double>(samples.size());
  const double centre = std::accumulate(without_one.begin(), without_one.end(), 0.0) / count;
  double spread = 0;
  for (const double value : without_one) spread += (value - centre) * (value - centre);
  return {of_all, std::sqrt(spread * (count - 1) / count)};
}

ChainEstimate gamma_method(const Numbers& chain, const Replicas& replicas) {
  const Replicas lengths = checked_replicas(chain, replicas);
  const auto count = static_cast<double>(chain.size());
  double unit = 0;
  for (const double sample : chain) unit = std::max(unit, std::abs(sample));
  // In these units no square overflows, and a constant chain has no deviation at all.
  unit = unit > 0 ? std::ldexp(1.0, std::ilogb(unit)) : 1;
  Numbers deviations;
  for (const double sample : chain) deviations.push_back(sample / unit - chain[0] / unit);
  const double shift = std::accumulate(deviations.begin(), deviations.end(), 0.0) / count;
  for (double& deviation : deviations) deviation -= shift;

  ChainEstimate result{{unit * (chain[0] / unit + shift), 0}};
  // Deviations are from the mean of all replicas, so those that disagree count as slow. At this
  // window, one that never moves counts as one sample.
  const auto widest = static_cast<int>(*std::max_element(lengths.begin(), lengths.end()) / 2) -
                      (lengths.size() == 1 ? 1 : 0);
  const double variance = autocovariance(deviations, lengths, 0);
  double sum = variance;
  while (variance > 0 && result.window < widest) {
    sum += 2 * autocovariance(deviations, lengths, ++result.window);
    if (is_wide_enough(result.window, sum / (2 * variance), count)) break;
  }
  // Noise can make a chain seem better than independent samples, which would understate the error.
  if (sum <= variance) {
    result.error = unit * std::sqrt(variance / (count - 1));
  } else {
    // His eq. (49) makes up for the mean having come from the same samples.
    const double unbiased = sum * (1 + (2 * result.window + 1) / count);
    result.error = unit * std::sqrt(unbiased / count);
    result.tau_int = unbiased / (2 * variance * (1 + 1 / count));
  }
  result.is_too_short = count < least_independent_samples * 2 * result.tau_int;
  return result;
}

ChainEstimate gamma_method_for(const std::vector<Numbers>& samples,
                               const std::function<double(const Numbers&)>& of_means,
                               const Replicas& replicas) {
  const auto as_list = [&](const Numbers& means) { return Numbers{of_means(means)}; };
  return gamma_method_for_each(samples, as_list, replicas).at(0);
}

std::vector<ChainEstimate> gamma_method_for_each(
    const std::vector<Numbers>& samples, const std::function<Numbers(const Numbers&)>& of_means,
    const Replicas& replicas) {
  std::vector<ChainEstimate> results;
  for (const auto& [of_all, without_one] : leave_each_out(samples, of_means)) {
    ChainEstimate& result = results.emplace_back(ChainEstimate{{of_all, NAN, NAN}});
    if (samples.size() < 2 || !std::all_of(without_one.begin(), without_one.end(),
                                           [](double x) { return std::isfinite(x); }))
      continue;
    // Leaving a sample out moves the means by 1 / (N - 1) of its deviation.
    result = gamma_method(without_one, replicas);
    result.mean = of_all;
    result.error *= static_cast<double>(samples.size() - 1);
  }
  return results;
}

std::size_t drifting_samples(const Numbers& chain, const Replicas& replicas) {
  const Replicas lengths = checked_replicas(chain, replicas);
  Numbers late;
  Replicas halves;
  const double* start = chain.data();
  for (const std::size_t length : lengths) {
    const Numbers half = without_trend({start + length / 2, start + length});
    late.insert(late.end(), half.begin(), half.end());
    halves.push_back(length - length / 2);
    start += length;
  }
  if (late.size() < 4) return 0;
  const ChainEstimate settled = gamma_method(late, halves);
  const auto count = static_cast<double>(late.size());
  // The second factor makes up for the heavy tails of a spread that few samples have measured.
  const double allowed = least_drift * (1 + 4 / count) * settled.error;

  // Stretches of doubling length see both a quick thermalisation and a slow one.
  const std::size_t half = *std::max_element(lengths.begin(), lengths.end()) / 2;
  std::size_t drifting = 0;
  for (std::size_t from = 0, to = 1; from < half; from = to, to = std::min(2 * to, half)) {
    double sum = 0;
    int terms = 0;
    start = chain.data();
    for (const std::size_t length : lengths) {
      for (std::size_t i = from; i < std::min(to, length / 2); ++i, ++terms)
        sum += start[i] - settled.mean;
      start += length;
    }
    const double correlated = std::min(1.0, static_cast<double>(to - from) / (2 * settled.tau_int));
    if (std::abs(sum / terms) > allowed * std::sqrt(1 + correlated * count / terms)) drifting = to;
  }
  return drifting;
}

}  // namespace overlap
