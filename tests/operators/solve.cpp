#include <random>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/solvers/sign/sloppy_sign.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"
#include "support/solves.hpp"

namespace overlap::test {

TEST_CASE("The solver's bounds hold for any sources and masses and sign functions") {
  std::mt19937 random(2);  // NOLINT(cert-msc*): seeded on purpose
  const std::vector<Method> methods{Method::chebyshev,        Method::two_pass, Method::automatic,
                                    Method::single_pass_lean, Method::lanczos,  Method::dense};
  int turn = 0;
  for (const WilsonOperator& h : small_operators(4)) {
    const Method method = methods[turn++ % 7 % methods.size()];
    const Precision precision = random() % 3 == 0 ? Precision::full : Precision::mixed;
    const int kernel_modes = turn % 2 == 1 ? 6 : 0;
    SolverSettings settings{random() % 2 == 0 ? 1e-5 : 1e-11};
    settings.deflate = random() % 3 == 0 ? 7 : 0;
    const std::vector<double> masses{0.6, 1, 0.02 * static_cast<double>(1 + random() % 5)};
    CAPTURE(turn, name_of(method), settings.tolerance, settings.deflate);
    const Field b = mixed_sources(h.spinors());
    const Solutions found =
        solve(overlap_with(h, method, precision, kernel_modes), b, masses, settings);
    check_solutions(h, b, masses, found, settings.tolerance);
    CHECK(found.report.fallbacks == 0);
    CHECK(found.report.deflated == settings.deflate);
  }
}

TEST_CASE("Many masses share a Krylov space and few do not") {
  const WilsonOperator h(rough_field({6, 8}, 2, 6));
  const OverlapOperator d = overlap_with(h, Method::chebyshev);
  const Field b = mixed_sources(h.spinors());
  std::vector<double> masses{1, 0.99};
  for (int i = 30; i > 0; --i) masses.push_back(0.01 * i);
  for (const int deflate : {0, 6}) {
    const Solutions found = solve(d, b, masses, {1e-8, PropagatorSolver::fast, deflate});
    check_solutions(h, b, masses, found, 1e-8);
    CHECK(found.report.together >= 30 * b.columns());
  }
  CHECK(solve(d, b, {0.02, 0.9}).report.together == 0);
}

TEST_CASE("A tiny mass gets a tighter sign function and a residual that holds") {
  WilsonParameters periodic = WilsonParameters::defaults(2);
  periodic.antiperiodic = {};
  const WilsonOperator free(GaugeField(Lattice({4, 4}), 1), periodic);
  const WilsonOperator charged(u1_field_of_charge(6, 2, 0.2, 1));
  for (const WilsonOperator* h : {&free, &charged}) {
    for (const PropagatorSolver solver : {PropagatorSolver::fast, PropagatorSolver::plain}) {
      const Field b = point_sources(*h, 2);
      const OverlapOperator d =
          overlap_with(*h, Method::chebyshev, Precision::mixed, h == &free ? 0 : 4);
      const std::vector<double> masses{1e-5, 5e-4, 0.1};
      const Solutions found = solve(d, b, masses, {1e-8, solver});
      check_solutions(*h, b, masses, found, 1e-8);
      CHECK(found.report.sign_tolerance < 1e-12);
      CHECK_THROWS_WITH(solve(d, b, {1e-9}, {1e-8, solver}), says("rounding in the sign function"));
    }
  }
  const Propagator propagator = compute_propagator(overlap_with(free, Method::chebyshev), {{1e-5}});
  CHECK_THAT(propagator.pion[0][0], within(propagator.pion_error[0][0], 312518752.1));
  CHECK(propagator.pion_error[0][0] < 100);
}

TEST_CASE("A solve with too few poles is measured against the exact operator") {
  const WilsonOperator h(rough_field({4, 4}, 2, 6));
  SignSettings settings;
  settings.poles = 5;
  const OverlapOperator d(SignFunction(h, settings), h.spinors());
  const Field b = mixed_sources(h.spinors());
  check_solutions(h, b, {0.2}, solve(d, b, {0.2}, {1e-2}), 1e-2);
  CHECK_THROWS_WITH(solve(d, b, {0.2}), says("too few poles"));
}

TEST_CASE("The solver leaves the Wilson preconditioner where that loses") {
  const WilsonOperator h(rough_field({4, 4, 4, 4}, 1, 0), {0.245, {}});
  const OverlapOperator d = overlap_with(h, Method::automatic, Precision::mixed, 12);
  const Solutions found = solve(d, point_sources(h, 8), {0.02}, {1e-5});
  CHECK(found.report.residual <= 1e-5);
  CHECK(found.report.preconditioned <= 1);
}

TEST_CASE("Deflating overlap modes is chosen for many sources and saves their sweeps", "[slow]") {
  const WilsonOperator h(u1_field_of_charge(16, 2, 0.6, 1));
  const OverlapOperator d = overlap_with(h, Method::automatic);
  SolverSettings choosing;
  choosing.chooses_deflation = true;
  CHECK(solve(d, point_sources(h, 2), {0.01}, choosing).report.deflated == 0);
  const Field b = point_sources(h, 300);
  const auto sweeps_of = [&](const auto& work) {
    const long start = h.applications();
    work();
    return h.applications() - start;
  };
  const long without = sweeps_of([&] { solve(d, b, {0.01}); });
  // GCR has its coarse space, and block CG needs exact modes.
  CHECK(sweeps_of([&] { CHECK(solve(d, b, {0.01}, choosing).report.coarse_vectors > 0); }) <
        without);
  choosing.solver = PropagatorSolver::block_cg;
  CHECK(sweeps_of([&] { CHECK(solve(d, b, {0.01}, choosing).report.deflated >= 8); }) < without);
}

TEST_CASE("The solver keeps within its memory") {
  const WilsonOperator h(rough_field({4, 4, 4, 6}, 1, 1.5));
  const OverlapOperator d = overlap_with(h, Method::chebyshev, Precision::mixed, 6);
  const double vector = static_cast<double>(h.space().stored()) * sizeof(Complex);
  PropagatorSettings few{{0.1}, 1e-6};
  PropagatorSettings tight{{0.3}, 1e-12};
  PropagatorSettings many{{0.1, 0.12, 0.14, 0.16, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45}, 1e-6};
  few.deflate = 4;
  many.mesons = tight.mesons = true;
  many.source.type = SourceType::gaussian;
  for (PropagatorSettings settings : {few, tight, many}) {
    const double least = least_propagator_vectors(settings, 4);
    for (const double vectors : {least, least + 7, least + 40}) {
      CAPTURE(settings.tolerance, vectors);
      settings.memory = vectors * vector;
      const std::size_t before = memory::bytes_held();
      memory::restart_peak();
      CHECK(compute_propagator(d, settings).residual <= settings.tolerance);
      CHECK(static_cast<double>(memory::peak_bytes() - before) / vector <= vectors);
    }
    settings.memory = (least - 1) * vector;
    CHECK_THROWS_WITH(compute_propagator(d, settings), says("needs at least"));
  }
}

TEST_CASE("A sloppy sign function is about as good as it is asked to be") {
  const WilsonOperator h(rough_field({8, 8}, 2, 5));
  const Eigensystem system = diagonalise(dense_wilson(h.gauge(), h.parameters()));
  for (const int deflate : {0, 10}) {
    const OverlapOperator d = overlap_with(h, Method::chebyshev, Precision::full, deflate);
    detail::SloppySign<double> cheap(d.sign());
    for (const double tolerance : {1e-1, 1e-3, 1e-6}) {
      const Field x = random_spinor(h.spinors());
      const Vector exact = exact_sign(system, h.spinors().to_array(x));
      cheap.apply(d.sign(), x, tolerance);
      const double error = relative_distance(h.spinors().to_array(x), exact);
      CHECK(error < 3 * tolerance);
      CHECK(error > tolerance / 10);
    }
  }
}

TEST_CASE("A loose sign function deflates the tiny modes alone") {
  // Beside two tiny modes, the next forty lie so close that deflating them would save no sweep.
  std::vector<double> values{1e-4, -2e-3};
  for (int i = 0; i < 400; ++i) values.push_back((i % 2 == 0 ? 1 : -1) * (0.2 + 1e-5 * i * i));
  const DiagonalOperator h(values);
  SignSettings settings = settings_for(Method::chebyshev, 1e-8);
  settings.deflate = 42;
  const SignFunction plan(h, settings);
  using Sloppy = detail::SloppySign<double>;
  CHECK(Sloppy::cheapest_shape(plan, 1e-1).modes == 2);
  for (const double tolerance : {1e-1, 1e-3, 1e-6}) {
    const Field x("test", h.space());
    from_host(x, Vector(values.size(), 1).data());
    Sloppy(plan).apply(plan, x, tolerance);
    const Vector signs = to_host(x);
    for (int i = 0; i < 50; ++i)
      CHECK(std::abs(signs[i] - exactly_sign(values[i])) < 2 * tolerance);
  }
}

TEST_CASE("The solver refuses what it cannot solve") {
  const WilsonOperator h(rough_field({4, 4}, 1, 3));
  const OverlapOperator d = overlap_with(h, Method::two_pass);
  const Field b = random_spinor(h.spinors());
  CHECK_THROWS_AS(solve(d, b, {}), InputError);
  CHECK_THROWS_AS(solve(d, b, {NAN}), InputError);
  CHECK_THROWS_AS(solve(d, b, {0.1}, {0}), InputError);
  CHECK_THROWS_AS(solve(d, b, {0.1}, {1e-8, PropagatorSolver::fast, 33}), InputError);
  CHECK_THROWS_AS(solve(d, Field("other", h.spinors().half_space()), {0.1}), InputError);
  CHECK(solve(d, b.slice(0, 0), {0.1}).vectors.columns() == 0);
  check_solutions(h, b, {0.1}, solve(d, b, {0.1}, {1e-8, PropagatorSolver::fast, 32}), 1e-8);
  scale(b, NAN);
  CHECK_THROWS_WITH(solve(d, b, {0.1}), says("NaN"));
}

}  // namespace overlap::test
