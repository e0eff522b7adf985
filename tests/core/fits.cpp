#include <random>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/statistics/fits.hpp>

#include "support/catch.hpp"

namespace overlap::test {
namespace {

using Samples = std::vector<std::vector<double>>;

std::vector<double> one_state(double mass, double amplitude, int parity, int extent = 16) {
  std::vector<double> c(extent);
  for (int t = 0; t < extent; ++t)
    c[t] = amplitude * (std::exp(-mass * t) + parity * std::exp(-mass * (extent - t)));
  return c;
}

/// The noise is correlated between slices, and from each configuration to the next.
Samples noisy_chain(const std::vector<double>& truth, int count, double memory,
                    std::mt19937& random) {
  std::normal_distribution<double> normal;
  Samples samples(count, truth);
  std::vector<double> noise(truth.size());
  for (int i = -20; i < count; ++i) {
    double along = normal(random);
    for (std::size_t t = 0; t < truth.size(); ++t) {
      along = 0.9 * along + std::sqrt(1 - 0.81) * normal(random);
      noise[t] = memory * noise[t] + std::sqrt(1 - memory * memory) * along;
      if (i >= 0) samples[i][t] *= 1 + 0.1 * noise[t];
    }
  }
  return samples;
}

}  // namespace

TEST_CASE("A fit finds one exact state, of any parity, sign and size") {
  for (const int parity : {1, -1, 0}) {
    for (const auto& [mass, amplitude] : {std::pair{0.05, 1e-30}, {0.7, -3.0}, {6.0, 1e20}}) {
      CAPTURE(parity, mass);
      const std::vector<double> c = one_state(mass, amplitude, parity);
      const StateFit fit({c, c}, {3, 4, 5, 6, 7}, parity);
      CHECK(fit.of(c).mass == Approx(mass).epsilon(1e-6));
      CHECK(fit.of(c).amplitude / amplitude == Approx(1).epsilon(1e-5));
      CHECK(std::isnan(fit.chi_squared()));
    }
  }
  CHECK(folded({1, 2, 3, 6}, 1) == std::vector<double>{1, 4, 3, 4});
  CHECK(folded({1, 2, 3, 6}, -1) == std::vector<double>{0, -2, 0, 2});
  const std::vector<double> rising = one_state(-0.3, 1, 0);
  CHECK(std::isnan(StateFit({rising, rising}, {2, 3, 4}, 0).of(rising).mass));
  CHECK_THROWS_AS(StateFit({rising, rising}, {2, 16}, 0), InputError);
  CHECK_THROWS_AS(StateFit({rising, rising}, {2}, 0), InputError);
}

TEST_CASE("The errors and the chi-squared of fits are right over many ensembles", "[slow]") {
  std::mt19937 random(3);  // NOLINT(cert-msc*): seeded on purpose
  constexpr int ensembles = 1000;
  for (const auto& [count, memory, is_correlated] :
       {std::tuple{40, 0.0, false}, {150, 0.0, true}, {500, 0.5, true}}) {
    double pulls2 = 0;
    double chi_squared = 0;
    double expected = 0;
    int correlated = 0;
    for (int trial = 0; trial < ensembles; ++trial) {
      const Samples samples = noisy_chain(one_state(0.4, 2, 1), count, memory, random);
      const StateFit fit(samples, {3, 4, 5, 6, 7, 8}, 1);
      const ChainEstimate mass =
          gamma_method_for(samples, [&](const std::vector<double>& c) { return fit.of(c).mass; });
      pulls2 += std::pow((mass.mean - 0.4) / mass.error, 2) / ensembles;
      chi_squared += fit.chi_squared() / ensembles;
      expected += fit.expected_chi_squared() / ensembles;
      correlated += fit.is_correlated() ? 1 : 0;
    }
    CAPTURE(count, pulls2, chi_squared, expected, correlated);
    CHECK((correlated > ensembles / 2) == is_correlated);
    CHECK_THAT(pulls2, within(0.3, 1));
    CHECK_THAT(chi_squared / expected, within(0.2, 1));
    CHECK((expected < 1) == !is_correlated);
  }
}

}  // namespace overlap::test
