#include <iostream>
#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

struct Solved {
  explicit Solved(const WilsonOperator& wilson)
      : h(wilson),
        system(diagonalise(dense_wilson(h.gauge(), h.parameters()))),
        order(by_magnitude(system)) {}

  double size(std::size_t i) const { return std::abs(system.values[order[i]]); }
  Interval range() const { return {size(0), size(order.size() - 1)}; }
  double error(const Field& y, const Field& b) const {
    return relative_distance(h.spinors().to_array(y), exact_sign(system, h.spinors().to_array(b)));
  }

  const WilsonOperator& h;
  Eigensystem system;
  std::vector<int> order;
};

/// Returns how many solves were refused. Each source has some share of the lowest or highest mode,
/// down to one that hardly shows.
int check_wrong_ranges(unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random()) / 0x1p32;
  };
  const WilsonOperator h(
      rough_field({6, 6}, 1 + static_cast<int>(seed % 3), seed % 2 == 0 ? 0 : 5, seed));
  const Solved exact(h);
  const Field x = h.spinors().make("test", 2);
  int refused = 0;
  for (int trial = 0; trial < 20; ++trial) {
    SignSettings settings =
        settings_for(iterative_methods[trial % 5], std::pow(10, between(-11, -3)),
                     random() % 2 == 0 ? Precision::mixed : Precision::full);
    settings.approximation = static_cast<Approximation>(random() % 3);
    const bool at_the_bottom = random() % 4 > 0;
    settings.range = exact.range();
    (at_the_bottom ? settings.range.low : settings.range.high) *=
        at_the_bottom ? 1 + std::pow(10, between(-2, 0.3)) : between(0.7, 1);
    const double share = std::pow(10, between(-1, 3)) * settings.tolerance;
    Vector parts;
    for (const double value : exact.system.values) {
      const bool is_inside =
          std::abs(value) >= settings.range.low && std::abs(value) <= settings.range.high;
      parts.push_back(std::polar(is_inside ? 0.1 : share, between(0, 2 * M_PI)));
    }
    h.spinors().from_array(x[0], times(exact.system.vectors, parts));
    CAPTURE(seed, trial, name_of(settings.method), settings.tolerance, share, at_the_bottom);
    try {
      const double bound = SignFunction(h, settings).apply(x[1], x[0]).error_bound;
      CHECK(exact.error(x[1], x[0]) <= bound);
      CHECK(bound <= settings.tolerance);
    } catch (const AccuracyError& refusal) {
      const bool lacks_a_gap =
          settings.method == Method::chebyshev && settings.range.condition() > 1500;
      if (!lacks_a_gap) CHECK_THAT(refusal.what(), says("sign.range"));
      ++refused;
    }
  }
  return refused;
}

}  // namespace

TEST_CASE("The set-up's range holds the spectrum and its ends are right to a thousandth") {
  for (const WilsonOperator& h : small_operators(1)) {
    const Solved exact(h);
    for (const int deflate : {0, 3}) {
      CAPTURE(h.gauge().lattice().extents(), h.gauge().colours(), deflate);
      SignSettings settings;
      settings.deflate = deflate;
      const KernelSpectrum spectrum = analyse_kernel(h, settings);
      CHECK(spectrum.found.low == Approx(exact.range().low).epsilon(1e-3));
      CHECK(spectrum.found.high == Approx(exact.range().high).epsilon(1e-3));
      CHECK(spectrum.remaining.low < exact.size(deflate));
      CHECK(spectrum.remaining.high > exact.range().high);
      CHECK_FALSE(h.holds_single_precision());
    }
  }
}

TEST_CASE("A given range takes no sweep and auto needs none of its own") {
  const WilsonOperator h(rough_field({4, 4, 4}, 2, 5));
  const Solved exact(h);
  const Field b = h.spinors().make("test", 3);
  const Field y = h.spinors().make("test", 3);
  h.spinors().fill_random(b, 1);
  for (const Method method : iterative_methods) {
    for (const Precision precision : {Precision::full, Precision::mixed}) {
      SignSettings settings = settings_for(method, 1e-10, precision);
      // As a user would copy it, and so a little inside.
      settings.range = {1.004 * exact.range().low, 0.999 * exact.range().high};
      settings.block = 3;
      const long before = h.applications();
      const SignFunction sign(h, settings);
      CHECK(h.applications() == before);
      const double bound = sign.apply(y, b).error_bound;
      CHECK(bound <= 1e-10);
      for (int i = 0; i < 3; ++i) CHECK(exact.error(y[i], b[i]) <= bound);
    }
  }
  const KernelSpectrum spectrum = analyse_kernel(h, 0, 1e-10);
  const long before = h.applications();
  CHECK_FALSE(SignFunction(h, settings_for(Method::automatic), spectrum).reason().empty());
  CHECK(h.applications() == before);
  SignSettings reversed;
  reversed.range = {2, 1};
  CHECK_THROWS_AS(SignFunction(h, reversed), InputError);
}

TEST_CASE("With a wrong range a solve is refused or within its bound") {
  int refused = 0;
  for (unsigned seed = 0; seed < 6; ++seed) refused += check_wrong_ranges(seed);
  CHECK(refused > 20);
  CHECK(refused < 100);
}

TEST_CASE("The same with many more wrong ranges", "[.many]") {
  int refused = 0;
  for (unsigned seed = 100; seed < 400; ++seed) refused += check_wrong_ranges(seed);
  std::cout << refused << " of 6000 solves with a wrong range were refused\n";
}

TEST_CASE("Pass 1 on a random source finds the range and is not repeated") {
  const WilsonOperator h(rough_field({12, 12}, 1, 3));
  const Solved exact(h);
  const Field b = random_spinor(h.spinors());
  const Field y = h.spinors().make("test");
  for (const Method method : {Method::two_pass, Method::lanczos}) {
    for (const auto& [tolerance, precision] :
         {std::pair{1e-10, Precision::full}, {1e-12, Precision::mixed}, {1e-3, Precision::mixed}}) {
      CAPTURE(name_of(method), tolerance);
      const SignSettings settings = settings_for(method, tolerance, precision);
      const std::optional<SurveyingPass> pass = run_surveying_pass(h, b, settings);
      REQUIRE(pass);
      CHECK(pass->spectrum.found.low == Approx(exact.range().low).epsilon(1e-3));
      CHECK(pass->spectrum.remaining.low < exact.range().low);
      CHECK(pass->spectrum.remaining.high > exact.range().high);
      const SignFunction sign(h, settings, pass->spectrum);
      const long before = h.applications();
      const SignReport report = sign.finish(y, b, *pass);
      CHECK(h.applications() - before == 2 * pass->iterations - 1);
      CHECK(exact.error(y, b) <= report.error_bound);
      CHECK(report.error_bound <= tolerance);

      const Field other = random_spinor(h.spinors(), 2);
      sign.finish(y, other, *pass);
      CHECK(exact.error(y, other) <= tolerance);
    }
  }
}

TEST_CASE("On a large lattice the range is settled by its change and at any scale of H") {
  // Ritz values converge slowly at the edges of a dense spectrum. Only `rows` tells of the size.
  std::vector<double> values(20000);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = (i % 2 == 0 ? 1 : -1) * (0.3 + 2.2 * std::sqrt(static_cast<double>(i) / 19999));
  std::vector<int> steps;
  for (const double scale : {1.0, 0x1p-20, 0x1p20}) {
    DiagonalOperator h(values);
    for (double& value : h.values) value *= scale;
    SpectralSurvey survey(h, false);
    const auto settles_with = [](double rows) {
      return [rows](SpectralSample sample) {
        sample.rows = rows;
        return settles_range(sample, 1);
      };
    };
    const SpectralSample large = survey.run_until(settles_with(1e7));
    steps.push_back(large.steps());
    CHECK(large.found().low == Approx(0.3 * scale).epsilon(4e-3).scale(0));
    CHECK(large.found().high == Approx(2.5 * scale).epsilon(4e-4).scale(0));
    CHECK(large.certain().low < 0.3 * scale);
    CHECK(large.certain().high > 2.5 * scale);
    CHECK_FALSE(settles_with(20000)(large));
  }
  CHECK(steps == std::vector(3, steps[0]));
}

TEST_CASE("Modes are deflated when the workload repays them and they fit") {
  const WilsonOperator h(rough_field({16, 16}, 1, 1));
  const Solved exact(h);
  const Field b = random_spinor(h.spinors());
  const Field y = h.spinors().make("test");
  const auto deflated = [&](double workload, double vectors, double tolerance = 1e-10) {
    SignSettings settings = settings_for(Method::automatic, tolerance, Precision::mixed);
    settings.chooses_deflation = true;
    settings.workload = workload;
    settings.memory = vectors * static_cast<double>(b.bytes());
    const SignFunction sign(h, settings);
    sign.apply(y, b);
    CHECK(exact.error(y, b) <= tolerance);
    return sign.settings().deflate;
  };
  CHECK(deflated(1, HUGE_VAL) == 0);
  const int many = deflated(1000, HUGE_VAL);
  CHECK(many > 8);
  CHECK(deflated(1000, 44) == 8);
  CHECK(deflated(1000, 20) == 0);
  // Rounding would keep the modes from this tolerance.
  CHECK(deflated(1000, HUGE_VAL, 4e-13) == 0);

  SignSettings tight;
  tight.deflate = 8;
  tight.memory = 20.0 * static_cast<double>(b.bytes());
  CHECK_THROWS_WITH(SignFunction(h, tight), says("search for 9 modes"));
}

TEST_CASE("A small mode that would put the tolerance out of reach is deflated for any workload") {
  std::vector<double> values(60);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = (i % 2 == 0 ? 1 : -1) * (1 + static_cast<double>(i) / 60);
  values[0] = 1e-4;
  const DiagonalOperator h(values);
  SignSettings settings = settings_for(Method::automatic, 2e-12, Precision::full);
  settings.workload = 1;
  CHECK_THROWS_AS(SignFunction(h, settings), AccuracyError);

  settings.chooses_deflation = true;
  const SignFunction sign(h, settings);
  const Field x("test", h.space(), 3);
  h.randomize(x[0], 1);
  sign.apply(x[1], x[0]);
  for (double& value : values) value = exactly_sign(value);
  DiagonalOperator(values).apply(x[2], x[0]);
  axpby(x[2], -1, x[1], 1);
  CHECK(norm(x[2]) <= settings.tolerance * norm(x[0]));
}

}  // namespace overlap::test
