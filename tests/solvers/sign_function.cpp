#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

/// Each method, in both precisions and with deflation.
std::vector<SignSettings> all_ways() {
  std::vector<SignSettings> ways;
  for (int method = 0; method < static_cast<int>(method_names.size()); ++method) {
    ways.push_back(settings_for(static_cast<Method>(method)));
    ways.push_back(settings_for(static_cast<Method>(method), 1e-10, Precision::mixed));
    ways.back().deflate = method % 2 * 3;
  }
  return ways;
}

struct SmallProblem {
  WilsonOperator h{rough_field({4, 4}, 2, 3)};
  SpinorSpace spinors = h.spinors();
  Eigensystem system = diagonalise(dense_wilson(h.gauge(), h.parameters()));
  Field b = random_spinor(spinors);
  Field y = spinors.make("test");

  double error() const {
    return relative_distance(spinors.to_array(y), exact_sign(system, spinors.to_array(b)));
  }
};

}  // namespace

TEST_CASE("Both of the paper's methods meet their bound in all nine pairs of dimension and group") {
  for (const std::vector<int>& extents : {std::vector{6, 4}, {4, 3, 2}, {2, 2, 3, 2}}) {
    for (const int colours : {1, 2, 3}) {
      const WilsonOperator h(rough_field(extents, colours, 2.0 * colours * colours));
      const Field b = random_spinor(h.spinors());
      const Field y = h.spinors().make("test");
      const Vector exact =
          exact_sign(diagonalise(dense_wilson(h.gauge(), h.parameters())), h.spinors().to_array(b));
      for (const Method method : {Method::single_pass, Method::two_pass}) {
        CAPTURE(extents, colours, name_of(method));
        const SignReport report = SignFunction(h, settings_for(method)).apply(y, b);
        CHECK(relative_distance(h.spinors().to_array(y), exact) <= report.error_bound);
        CHECK(report.error_bound <= 1e-10);
      }
    }
  }
}

TEST_CASE_METHOD(SmallProblem, "Every method takes zero and eigenvectors and points as sources") {
  for (const SignSettings& settings : all_ways()) {
    CAPTURE(name_of(settings.method), settings.deflate);
    const SignFunction sign(h, settings);
    set_zero(b);
    spinors.fill_random(y, 1);
    CHECK(sign.apply(y, b).error_bound == 0);
    CHECK(largest_magnitude(y) == 0);
    for (const int mode : {by_magnitude(system).front(), 0, 40}) {
      spinors.from_array(b, {&system.vectors(0, mode), &system.vectors(0, mode) + 64});
      const double bound = sign.apply(y, b).error_bound;
      CHECK(error() <= bound);
      CHECK(bound <= 1e-10);
    }
    spinors.fill_point(b, {3, 1}, 1, 0);
    sign.apply(y, b);
    CHECK(error() <= 1e-10);
  }
}

TEST_CASE_METHOD(SmallProblem,
                 "Every method scales with its source and repeats itself and works in place") {
  const Field x = spinors.make("test", 2);
  for (const SignSettings& settings : all_ways()) {
    CAPTURE(name_of(settings.method), settings.deflate);
    const SignFunction sign(h, settings);
    sign.apply(y, b);
    const Vector first = to_host(y);
    for (const double factor : {1e-290, 3e-160, 1e-30, 7e20, 1e160, 1e290}) {
      axpby(y, factor, b, 0);
      sign.apply(y, y);
      scale(y, 1 / factor);
      CHECK(error() <= 1e-10);
    }
    spinors.fill_random(x[0], 2);
    copy(x[1], b);
    sign.apply(x, x);
    CHECK(to_host(x[1]) == first);
  }
}

TEST_CASE_METHOD(SmallProblem, "Every method names the cause when it cannot succeed") {
  WilsonParameters critical{0.25, {}};
  const WilsonOperator singular(GaugeField(Lattice({4, 4}), 1), critical);
  for (SignSettings settings : all_ways()) {
    CAPTURE(name_of(settings.method), settings.deflate);
    CHECK_THROWS_WITH(SignFunction(singular, settings), says("singular"));
    Vector poisoned(64, 1);
    poisoned[17] = NAN;
    from_host(y, poisoned.data());
    CHECK_THROWS_AS(SignFunction(h, settings).apply(y, y), InputError);
    settings.max_iterations = 3;
    if (settings.method != Method::newton && settings.method != Method::dense)
      CHECK_THROWS_WITH(SignFunction(h, settings).apply(y, b), says("max_iterations"));
    settings.tolerance = 1e-16;
    CHECK_THROWS_WITH(SignFunction(h, settings), says("rounding"));
  }
}

TEST_CASE_METHOD(SmallProblem, "Too few poles give a warning with a number that does suffice") {
  for (const Method method : {Method::single_pass, Method::single_pass_lean, Method::two_pass}) {
    SignSettings settings = settings_for(method);
    const int enough = SignFunction(h, settings).poles();
    settings.poles = 3;
    const SignFunction sign(h, settings);
    CHECK_THAT(sign.warnings().at(0), says(std::to_string(enough) + " poles would do"));
    const double bound = sign.apply(y, b).error_bound;
    CHECK(error() > 1e-8);
    CHECK(error() <= bound);
  }
}

TEST_CASE_METHOD(SmallProblem,
                 "The paper's stopping rule and keeping converged shifts give the same answer") {
  SignSettings settings = settings_for(Method::single_pass);
  for (const Stop stop : {Stop::error, Stop::residual}) {
    for (const bool drop : {false, true}) {
      settings.stop = stop;
      settings.drop_converged = drop;
      const double bound = SignFunction(h, settings).apply(y, b).error_bound;
      CHECK(error() <= bound);
      CHECK(error() <= 1e-10);
    }
  }
}

TEST_CASE("Measured work space is that of the table of methods") {
  const WilsonOperator h(rough_field({16, 16}, 3, 30));
  h.single_precision();
  const Field b = random_spinor(h.spinors());
  const auto vectors = [&](Method method, int poles, int deflate = 0,
                           Precision precision = Precision::full) {
    SignSettings settings = settings_for(method, 1e-4, precision);
    settings.poles = poles;
    settings.deflate = deflate;
    const std::size_t before = memory::bytes_held();
    const SignFunction sign(h, settings);
    const Field y = h.spinors().make("test");
    memory::restart_peak();
    sign.apply(y, b);
    return Approx(static_cast<double>(memory::peak_bytes() - before) /
                  static_cast<double>(b.bytes()))
        .margin(0.2);
  };
  for (const int n : {4, 40}) {
    CHECK(vectors(Method::single_pass, n) == 2 * n + 2);
    CHECK(vectors(Method::single_pass_lean, n) == n + 3);
    CHECK(vectors(Method::two_pass, n) == 3);
  }
  CHECK(vectors(Method::lanczos, 0) == 3);
  CHECK(vectors(Method::chebyshev, 0) == 3);
  CHECK(vectors(Method::two_pass, 0, 2) == 5);
  CHECK(vectors(Method::two_pass, 0, 0, Precision::mixed) == 3.5);
}

TEST_CASE_METHOD(SmallProblem,
                 "A method that does not fit is refused and auto takes one that does") {
  SignSettings settings = settings_for(Method::single_pass);
  settings.memory = 4.0 * static_cast<double>(b.bytes());
  const KernelSpectrum spectrum = analyse_kernel(h, 0, 1e-10);
  memory::restart_peak();
  CHECK_THROWS_WITH(SignFunction(h, settings, spectrum),
                    says("single-pass needs") && says("two-pass would fit"));
  CHECK(memory::peak_bytes() == memory::bytes_held());
  settings.method = Method::automatic;
  CHECK(SignFunction(h, settings).settings().method > Method::single_pass_lean);
  CHECK_THAT(SignFunction(h, settings).reason(), says("iterations"));
  settings.memory /= 2;
  CHECK_THROWS_WITH(SignFunction(h, settings), says("no method fits"));
  CHECK_THROWS_WITH(
      SignFunction(WilsonOperator(GaugeField(Lattice({64, 64}), 1)), settings_for(Method::dense)),
      says("at most 6144 rows"));
}

TEST_CASE("Auto takes a polynomial for a gap and conjugate gradient for one stray mode") {
  std::vector<double> values(200);
  for (int i = 0; i < 200; ++i) values[i] = (i % 2 == 0 ? 1 : -1) * (0.5 + i / 100.0);
  CHECK(SignFunction(DiagonalOperator(values), settings_for(Method::automatic)).settings().method ==
        Method::chebyshev);
  values[0] = 1e-3;
  CHECK(SignFunction(DiagonalOperator(values), settings_for(Method::automatic)).settings().method !=
        Method::chebyshev);
}

TEST_CASE("A plan notices that its operator has changed") {
  for (const Method method : iterative_methods) {
    for (const double stray : {0.01, 4.0}) {
      DiagonalOperator h({0.5, -0.7, 1, 1.3, -2});
      const SignFunction sign(h, settings_for(method));
      h.values[0] = stray;
      const Field x("test", h.space());
      fill_noise(x, 3);
      CHECK_THROWS_AS(sign.apply(x, x), AccuracyError);
    }
  }
}

}  // namespace overlap::test
