#include <iostream>
#include <map>
#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

class RandomCases {
 public:
  explicit RandomCases(unsigned seed) : random_(seed) {}

  /// Every third one has its kappa tuned until an eigenvalue nearly crosses zero.
  WilsonOperator next_operator(int most_rows, bool is_plain = true) {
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
    if (!is_plain) parameters = with_clover_and_twists(parameters, random_());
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

void check_random_cases(unsigned seed, int most_rows, Tally& tally, bool is_plain = true) {
  RandomCases cases(seed);
  const WilsonOperator h = cases.next_operator(most_rows, is_plain);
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

/// A free periodic field with kappa just past 1 / (2 d), where H has tiny eigenvalues of both
/// signs, all of which are deflated. Its sign is known in closed form at zero momentum, and a gauge
/// transformation makes the links rough. Returns how many plans were refused.
int check_tiny_pairs(unsigned seed) {
  std::mt19937 random(seed);
  const std::vector<int> extents =
      std::vector<std::vector<int>>{{4, 4}, {3, 6}, {2, 3, 2}, {2, 2, 2, 2}}[seed % 4];
  const int colours = 1 + static_cast<int>(random() % 3);
  const GaugeField turns = rough_field(extents, colours, 0, seed);
  const GaugeField gauge = transformed(GaugeField(Lattice(extents), colours), turns);
  const double tiny = std::pow(10, -2.0 - static_cast<double>(random() % 7));
  const WilsonOperator h(gauge, {(1 + tiny) / (2.0 * static_cast<double>(extents.size())), {}});
  // The source is constant before the transformation, so that sign(H) is minus gamma5 on it.
  const int entries = gauge.spinors().entries();
  const Vector links = turns.to_array();
  Vector b;
  Vector expected;
  for (std::size_t site = 0; site < gauge.lattice().volume(); ++site) {
    for (int k = 0; k < entries; ++k) {
      b.push_back(links[(site * extents.size() * colours + k % colours) * colours] *
                  Complex(1, k - k % colours));
      expected.push_back(2 * k < entries ? -b.back() : b.back());
    }
  }
  const Field x = h.spinors().make("test");
  int refused = 0;
  for (std::size_t method = 0; method < method_names.size(); ++method) {
    SignSettings settings = settings_for(static_cast<Method>(method),
                                         std::pow(10, -4.0 - static_cast<double>(random() % 8)),
                                         random() % 2 == 0 ? Precision::mixed : Precision::full);
    settings.deflate = entries + static_cast<int>(random() % 2);
    CAPTURE(seed, tiny, name_of(settings.method), settings.tolerance);
    h.spinors().from_array(x, b);
    try {
      const double bound = SignFunction(h, settings).apply(x, x).error_bound;
      CHECK(relative_distance(h.spinors().to_array(x), expected) <= bound);
      CHECK(bound <= settings.tolerance);
    } catch (const AccuracyError& refusal) {
      CAPTURE(refusal.what());
      CHECK(settings.tolerance < 1e-14 / tiny + 2e-12);
      ++refused;
    }
  }
  return refused;
}

}  // namespace

TEST_CASE("The bound covers mixing across zero among deflated modes") {
  int refused = 0;
  for (unsigned seed = 0; seed < 12; ++seed) refused += check_tiny_pairs(seed);
  CHECK(refused < 48);
}

TEST_CASE("The same for many more tiny pairs", "[.many]") {
  int refused = 0;
  for (unsigned seed = 100; seed < 200; ++seed) refused += check_tiny_pairs(seed);
  std::cout << refused << " of 800 plans with tiny pairs were refused\n";
}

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

TEST_CASE("The bound holds beside one isolated mode where the residual leaps up") {
  const DiagonalOperator h({4e-5, -0.5, 0.8, -1.1, 1.4, -1.7, 2, -2.2});
  const Field b("test", h.space());
  const Field y("test", h.space());
  for (const Method method : {Method::single_pass, Method::two_pass, Method::lanczos}) {
    for (const double low_part : {0.03, 0.3, 1.0, 3.0}) {
      CAPTURE(name_of(method), low_part);
      Vector source(8, 1);
      source[0] = low_part;
      from_host(b, source.data());
      const double bound = SignFunction(h, settings_for(method, 3e-10)).apply(y, b).error_bound;
      for (std::size_t i = 1; i < source.size(); i += 2) source[i] = -1;
      CHECK(relative_distance(to_host(y), source) <= bound);
    }
  }
}

TEST_CASE("The bound of every method holds with a clover term and twists") {
  Tally tally;
  for (unsigned seed = 1; seed <= 16; ++seed) check_random_cases(seed, 150, tally, false);
  CHECK(tally.slack.size() == method_names.size());
}

TEST_CASE("The bound holds in many cases with a clover term and twists", "[.many]") {
  Tally tally;
  for (unsigned seed = 100; seed < 500; ++seed) check_random_cases(seed, 300, tally, false);
  std::cout << tally.refused << " refused, " << tally.nearly_singular << " nearly singular\n";
}

}  // namespace overlap::test
