#include <numeric>
#include <random>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/statistics/statistics.hpp>

#include "support/catch.hpp"

namespace overlap::test {
namespace {

/// Of unit variance, and with tau_int = (1 + memory) / (1 - memory) / 2.
std::vector<double> markov_chain(std::size_t length, double memory, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  std::vector<double> chain{normal(random)};
  while (chain.size() < length)
    chain.push_back(memory * chain.back() + std::sqrt(1 - memory * memory) * normal(random));
  return chain;
}

}  // namespace

TEST_CASE("Replicas give the autocorrelation of one long chain") {
  std::vector<double> all;
  for (unsigned seed = 0; seed < 100; ++seed) {
    const std::vector<double> chain = markov_chain(200, 0.8, seed);
    all.insert(all.end(), chain.begin(), chain.end());
  }
  const ChainEstimate found = gamma_method(all, Replicas(100, 200));
  CHECK(found.tau_int == Approx(4.5).epsilon(0.15));
  CHECK(found.error == Approx(std::sqrt(9 / 20000.0)).epsilon(0.08));
  CHECK_THROWS_AS(gamma_method(all, {100, 200}), InputError);
}

TEST_CASE("A replica that never moves counts as one sample") {
  const std::vector<double> values = markov_chain(400, 0, 1);
  for (const std::size_t length : {2, 3, 10}) {
    std::vector<double> all;
    for (const double value : values) all.insert(all.end(), length, value);
    const double ratio = gamma_method(all, Replicas(400, length)).error /
                         gamma_method(values, Replicas(400, 1)).error;
    CHECK((ratio > 0.99 && ratio < 1.25));
  }
}

TEST_CASE("A function of means has the error of its linear part") {
  const std::vector<double> slow = markov_chain(4000, 0.9, 1);
  const std::vector<double> quick = markov_chain(4000, 0, 2);
  std::vector<std::vector<double>> samples;
  for (std::size_t i = 0; i < slow.size(); ++i)
    samples.push_back({50 + slow[i] + quick[i], 50 + slow[i]});
  // The slow part cancels.
  const ChainEstimate ratio = gamma_method_for(samples, [](const auto& m) { return m[0] / m[1]; });
  CHECK(ratio.error == Approx(gamma_method(quick).error / 50).epsilon(0.01));
  const ChainEstimate square = gamma_method_for(samples, [](const auto& m) { return m[1] * m[1]; });
  CHECK(square.error == Approx(100 * gamma_method(slow).error).epsilon(0.01));
  CHECK(square.tau_int == Approx(gamma_method(slow).tau_int).epsilon(1e-3));
  CHECK(std::isnan(
      gamma_method_for({{1}, {-2}, {9}}, [](const auto& m) { return std::sqrt(m[0]); }).error));
}

TEST_CASE("A drift is found with its length, and chance is rarely taken for one") {
  int alarms = 0;
  for (unsigned seed = 0; seed < 600; ++seed)
    alarms += drifting_samples(markov_chain(8 + seed / 2, seed % 3 * 0.25, seed)) > 0 ? 1 : 0;
  CHECK(alarms <= 3);
  std::vector<double> decaying = markov_chain(200, 0.3, 1);
  std::vector<double> rising = decaying;
  for (std::size_t i = 0; i < decaying.size(); ++i) {
    decaying[i] += 100 * std::exp(-0.25 * static_cast<double>(i));
    rising[i] += 0.03 * static_cast<double>(i);
  }
  CHECK((drifting_samples(decaying) == 16 || drifting_samples(decaying) == 32));
  CHECK(drifting_samples(rising) >= 32);
  CHECK(drifting_samples(std::vector<double>(50, 0.3)) == 0);
}

}  // namespace overlap::test
