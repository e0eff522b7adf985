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

struct ChainEstimate : Estimate {
  /// The autocorrelations were summed up to this distance.
  int window = 0;
  /// Whether the chain has fewer than 20 independent samples, so that its error is itself in doubt.
  bool is_too_short = false;
};

/// The mean of a Markov chain, by the Gamma method with an automatic window (U. Wolff,
/// hep-lat/0306017). Throws InputError unless there are two samples or more, and all are finite.
ChainEstimate gamma_method(const std::vector<double>& chain);

}  // namespace overlap
