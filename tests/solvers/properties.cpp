#include <iostream>
#include <map>
#include <random>

#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

class RandomCases {
 public:
  explicit RandomCases(unsigned seed) : random_(seed) {}

  /// Every third one has its kappa tuned until an eigenvalue nearly crosses zero.
  WilsonOperator next_operator(int most_rows) {
    std::vector<int> extents;
    int colours = 0;
    for (int rows = most_rows + 1; rows > most_rows;) {
      colours = 1 + below(3);
      extents.resize(2 + below(3));
      rows = colours * (extents.size() == 2 ? 2 : 4);
      for (int& extent : extents) rows *= extent = 2 + below(extents.size() == 2 ? 9 : 3);
    }
    const GaugeField gauge =
        rough_field(extents, colours, below(3) * 1.5 * colours * colours, random_());
    WilsonParameters parameters = WilsonParameters::defaults(gauge.lattice().dimensions());
    for (bool& antiperiodic : parameters.antiperiodic) antiperiodic = below(2) == 1;
    if (below(3) == 0) tune_near_crossing(gauge, parameters);
    return {gauge, parameters};
  }

  SignSettings next_settings() {
    SignSettings settings = settings_for(static_cast<Method>(below(method_names.size())),
                                         std::pow(10, between(-12, -4)),
                                         below(2) == 0 ? Precision::mixed : Precision::full);
    settings.approximation = static_cast<Approximation>(below(3));
    settings.drop_converged = below(4) > 0;
    settings.deflate = below(4) == 0 ? 1 + below(6) : 0;
    settings.max_iterations = 30000;
    return settings;
  }

  /// Random, or rich in low modes, or nearly one of them.
  Vector next_source(const Eigensystem& system) {
    const double power = 1.5 * below(3);
    Vector parts;
    for (const double value : system.values)
      parts.push_back(
          std::polar(between(0, 1) / std::pow(std::abs(value), power), between(0, 2 * M_PI)));
    return times(system.vectors, parts);
  }

 private:
  int below(int end) { return static_cast<int>(random_() % end); }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / 0x1p32;
  }

  /// Newton's method on the eigenvalue nearest zero, whose slope is (lambda - <gamma5>) / kappa.
  void tune_near_crossing(const GaugeField& gauge, WilsonParameters& parameters) {
    const double wanted = std::pow(10, between(-4.5, -2));
    for (int step = 0; step < 4; ++step) {
      const Eigensystem system = diagonalise(dense_wilson(gauge, parameters));
      const int mode = by_magnitude(system).front();
      const int entries = gauge.spinors().entries();
      double chirality = 0;
      for (int i = 0; i < system.vectors.rows(); ++i)
        chirality += std::norm(system.vectors(i, mode)) * (2 * (i % entries) < entries ? 1 : -1);
      parameters.kappa *=
          1 +
          std::clamp((wanted - system.values[mode]) / (system.values[mode] - chirality), -0.2, 0.2);
    }
  }

  std::mt19937 random_;
};

struct Tally {
  std::map<std::string, std::vector<double>> slack;
  int refused = 0, nearly_singular = 0;
};

void check_random_cases(unsigned seed, int most_rows, Tally& tally) {
  RandomCases cases(seed);
  const WilsonOperator h = cases.next_operator(most_rows);
  const Eigensystem system = diagonalise(dense_wilson(h.gauge(), h.parameters()));
  const double lowest = std::abs(system.values[by_magnitude(system).front()]);
  const double condition = std::abs(system.values[by_magnitude(system).back()]) / lowest;
  const Field x = h.spinors().make("test");
  for (int trial = 0; trial < 6; ++trial) {
    const SignSettings settings = cases.next_settings();
    const Vector b = cases.next_source(system);
    const bool mixed = settings.precision == Precision::mixed;
    CAPTURE(seed, trial, condition, name_of(settings.method), settings.tolerance, mixed,
            settings.deflate);
    h.spinors().from_array(x, b);
    try {
      const double bound = SignFunction(h, settings).apply(x, x).error_bound;
      const double error = relative_distance(h.spinors().to_array(x), exact_sign(system, b));
      CHECK(error <= bound);
      CHECK(bound <= settings.tolerance);
      tally.slack[name_of(settings.method)].push_back(bound / error);
      tally.nearly_singular += condition > 300 ? 1 : 0;
    } catch (const AccuracyError& refusal) {
      // Refusing is right only near the rounding floor, or for a polynomial without a gap.
      CAPTURE(refusal.what());
      CHECK((settings.tolerance < (settings.deflate > 0 ? 3e-14 : 2e-15) * (32 + condition) ||
             (settings.method == Method::chebyshev && condition > 1500)));
      ++tally.refused;
    }
  }
}

}  // namespace

TEST_CASE("On random problems the error is within the bound and the bound within the tolerance") {
  Tally tally;
  for (unsigned seed = 0; seed < 20; ++seed) check_random_cases(seed, 128, tally);
  CHECK(tally.slack.size() == method_names.size());
  CHECK(tally.refused < 12);
}

// The figures of docs/methods.md: overlap_tests "[many]"
TEST_CASE("The same on many more and larger problems", "[.many]") {
  Tally tally;
  for (unsigned seed = 1000; seed < 1400; ++seed) check_random_cases(seed, 330, tally);
  for (auto& [method, slack] : tally.slack) {
    std::sort(slack.begin(), slack.end());
    std::cout << method << ": " << slack.size() << " cases, bound / error: least " << slack.front()
              << ", median " << slack[slack.size() / 2] << '\n';
  }
  std::cout << tally.refused << " refused; " << tally.nearly_singular
            << " solved with a condition number above 300\n";
}

}  // namespace overlap::test
