#pragma once

#include <functional>
#include <vector>

// Means and errors of Monte Carlo data. These are lists of numbers on the host.
namespace overlap {

/// Throws InputError for an empty list.
double median(std::vector<double> values);

struct Estimate {
  double mean, error;
  /// 1/2 plus the sum of the normalised autocorrelations, in samples. Independent ones give 1/2.
  double tau_int = 0.5;
};

/// A function of means, with its jackknife error. samples[i] holds the numbers of configuration i,
/// and the configurations must be independent. With one alone the error is NaN. Throws InputError
/// if there is none, or if they differ in length.
Estimate jackknife(const std::vector<std::vector<double>>& samples,
                   const std::function<double(const std::vector<double>&)>& of_means);

/// With fewer independent samples, an error is itself in doubt.
constexpr int least_independent_samples = 20;

struct ChainEstimate : Estimate {
  /// The autocorrelations were summed up to this distance.
  int window = 0;
  bool is_too_short = false;
};

/// The lengths of independent chains whose samples follow one another. Empty for one chain.
using Replicas = std::vector<std::size_t>;

/// The mean of a Markov chain, by the Gamma method with an automatic window (U. Wolff,
/// hep-lat/0306017). Throws InputError unless there are two samples or more, all are finite, and
/// the replicas add up to them.
ChainEstimate gamma_method(const std::vector<double>& chain, const Replicas& replicas = {});

/// The same for a function of means, which is linearised by leaving out one sample at a time. The
/// error is NaN if any of those values is not finite. Throws as jackknife() does.
ChainEstimate gamma_method_for(const std::vector<std::vector<double>>& samples,
                               const std::function<double(const std::vector<double>&)>& of_means,
                               const Replicas& replicas = {});
/// The same for several functions that are best found together.
std::vector<ChainEstimate> gamma_method_for_each(
    const std::vector<std::vector<double>>& samples,
    const std::function<std::vector<double>(const std::vector<double>&)>& of_means,
    const Replicas& replicas = {});

/// How many samples at the start of the chains differ from their second halves by more than chance
/// allows. It is 0 for chains in equilibrium, and for those that are too short to tell. Throws as
/// gamma_method() does.
std::size_t drifting_samples(const std::vector<double>& chain, const Replicas& replicas = {});

}  // namespace overlap
