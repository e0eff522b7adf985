#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/overlap/detail/solver/defect_correction.hpp>
#include <overlap/operators/overlap/detail/solver/inner_solvers.hpp>
#include <overlap/operators/overlap/inner/conjugate_gradient.hpp>
#include <overlap/operators/overlap/inner/deflation.hpp>
#include <overlap/operators/overlap/inner/gcr.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"
#include "support/solves.hpp"

namespace overlap::test {
namespace {

/// The sweeps of one source at mass 0.02. Block CG takes over if the solver `stalls`.
long sweeps_with(const OverlapOperator& d, const InnerSolver& inner, const WilsonOperator& other,
                 bool stalls) {
  detail::AccurateSign sign(d);
  std::vector<detail::Iterate> columns{
      {sign, 0.02, [&](const Field& b) { d.spinors().fill_point(b, {}, 0, 0); }, {1e-8}}};
  const long before = d.sign().kernel().applications() + other.applications();
  double safety = 1;
  CHECK(detail::defect_correction(columns, inner, safety, true).has_stalled == stalls);
  CHECK_FALSE(detail::defect_correction(columns, block_cg(sloppy<float>(d, 0.02)), safety, true)
                  .has_stalled);
  CHECK(columns[0].bound() <= 1e-8);
  CHECK(columns[0].bound_on(d) <= 1e-8);
  return d.sign().kernel().applications() + other.applications() - before;
}

/// Proposes `factor` times the residual, in this chirality.
InnerSolver proposing(const SpinorSpace& spinors, double factor, int chirality) {
  return {[=](const std::vector<Defect>& defects, double) {
    const Field x = spinors.make("test");
    for (const Defect& defect : defects) {
      defect.load(x);
      scale(x, factor);
      defect.correct(x, chirality);
    }
    return 1;
  }};
}

}  // namespace

TEST_CASE("D and its adjoint and normal products are those of the dense matrix") {
  const WilsonOperator h(rough_field({4, 4}, 2, 6));
  const SpinorSpace spinors = h.spinors();
  const OverlapOperator overlap = overlap_with(h, Method::chebyshev);
  const Field x = spinors.make("test", 3);
  const Field halves("test", spinors.half_space(), 2);
  for (const double mass : {0.0, 0.3, 1.0}) {
    const Matrix dense = dense_overlap(h, mass);
    const MassiveOverlap<double> d = accurate(overlap, 0.7).at(mass);
    for (const int chirality : {1, -1}) {
      CAPTURE(mass, chirality);
      spinors.fill_random(x[0], 1);
      const auto error_of = [&](const Field& found, const Vector& exact) {
        spinors.from_array(x[2], exact);
        axpby(x[2], -1, found, 1);
        return norm(x[2]) / norm(x[0]) - 1e-15;
      };
      const double bound = d.apply_adjoint(x[1], x[0], 1e-5);
      CHECK(bound <= 1e-5);
      CHECK(error_of(x[1], times(adjoint(dense), spinors.to_array(x[0]))) <= bound + 1e-14);

      spinors.take_half(halves[0], x[0], chirality);
      spinors.fill_from_half(x[0], halves[0], chirality);
      const Vector of_adjoint = times(adjoint(dense), spinors.to_array(x[0]));
      const Vector of_normal = times(dense, of_adjoint);
      d.apply_normal(halves[1], halves[0], chirality, x[1]);
      spinors.fill_from_half(x[1], halves[1], chirality);
      CHECK(error_of(x[1], of_normal) < 1e-10);
      d.apply(x[1], x[0]);
      d.make_adjoint_and_normal(x[1], x[0], chirality);
      CHECK(error_of(x[1], of_adjoint) < 2e-10);
      CHECK(error_of(x[0], of_normal) < 2e-10);
    }
  }
}

TEST_CASE("Each named solver runs and keeps its bounds") {
  const WilsonOperator h(rough_field({4, 4}, 2, 12));
  const Field b = mixed_sources(h.spinors()).slice(2, 5);
  const std::vector<double> masses{0.3, 1, 0.05};
  int turn = 0;
  for (const PropagatorSolver solver :
       {PropagatorSolver::block_cg, PropagatorSolver::wilson_gcr, PropagatorSolver::multi_shift}) {
    for (const int deflate : {0, 3}) {
      CAPTURE(turn, deflate);
      const OverlapOperator d =
          overlap_with(h, ++turn % 3 == 0 ? Method::dense : Method::chebyshev);
      SolverSettings settings{1e-7, solver, deflate};
      settings.memory = least_solver_vectors(settings, masses) * vector_bytes(h.space());
      const Solutions found = solve(d, b, masses, settings);
      check_solutions(h, b, masses, found, 1e-7);
      CHECK(found.report.fallbacks == 0);
      CHECK(found.report.preconditioned == (solver == PropagatorSolver::wilson_gcr ? 10 : 0));
      CHECK(found.report.together == (solver == PropagatorSolver::multi_shift ? 10 : 0));
    }
  }
}

TEST_CASE("The Wilson preconditioner is refused where it cannot serve") {
  const WilsonOperator heavy(GaugeField(Lattice({4, 4}), 1), {0.2, {}});
  const Field b = random_spinor(heavy.spinors());
  CHECK_THROWS_WITH(
      solve(overlap_with(heavy, Method::chebyshev), b, {0.1}, {1e-8, PropagatorSolver::wilson_gcr}),
      says("critical"));
  CHECK_THROWS_AS(wilson_preconditioner<double>(heavy, {1, 2}, 1, 4), InputError);
  CHECK_THROWS_AS(gcr(sloppy<double>(overlap_with(heavy, Method::dense), 0.1), {}), InputError);
  const MassiveOverlap<double> orphan = accurate(overlap_with(heavy, Method::dense), 0.1);
  CHECK_THROWS_WITH(orphan.apply(heavy.spinors().make("test"), b), says("destroyed"));
}

TEST_CASE("No inner solver can spoil a solution or its bound") {
  const WilsonOperator h(rough_field({4, 4}, 1, 6));
  const OverlapOperator d = overlap_with(h, Method::dense);
  const Field b = mixed_sources(h.spinors()).slice(3, 2);
  // The last two claim a chirality that their corrections do not have.
  for (const auto& [factor, chirality] :
       {std::pair{0.0, 0}, {-1e200, 0}, {NAN, 0}, {-3, 0}, {1, 1}, {-2, -1}}) {
    CAPTURE(factor, chirality);
    SolverSettings settings;
    settings.inner = [&, f = factor, c = chirality](const OverlapOperator&, double) {
      return proposing(h.spinors(), f, c);
    };
    const Solutions found = solve(d, b, {0.1}, settings);
    check_solutions(h, b, {0.1}, found, 1e-8);
    CHECK(found.report.fallbacks == 2);
  }
}

TEST_CASE("Deflation composes with any inner solver and saves its steps") {
  const WilsonOperator h(u1_field_of_charge(6, 2, 0.2, 1));
  const OverlapOperator d = overlap_with(h, Method::dense);
  const LowSpace low(d, find_overlap_spectrum(d, 6, 1e-8));
  const Field b = random_spinor(h.spinors());
  const auto iterations = [&](const InnerSolver& inner) {
    SolverSettings settings;
    settings.inner = [&](const OverlapOperator&, double) { return inner; };
    const Solutions found = solve(d, b, {0.01}, settings);
    check_solutions(h, b, {0.01}, found, 1e-8);
    CHECK(found.report.fallbacks == 0);
    return found.report.iterations;
  };
  const Preconditioner<double> none = [](const Field& out, const Field& in) { copy(out, in); };
  for (const InnerSolver& inner : {block_cg(sloppy<double>(d, 0.01)), plain_cg(accurate(d, 0.01)),
                                   gcr(sloppy<double>(d, 0.01), none, {72})})
    CHECK(iterations(deflated(low, 0.01, inner)) < iterations(inner));
}

TEST_CASE("A stalled solver falls back as far as plain CG") {
  const WilsonOperator h(rough_field({4, 4}, 1, 6));
  const OverlapOperator d = overlap_with(h, Method::chebyshev);
  const SolverSettings settings;
  detail::InnerSolvers solvers(d, settings);
  detail::Situation situation{};
  situation.masses = {0.1};
  detail::Choice choice{PropagatorSolver::wilson_gcr};
  std::vector<std::pair<PropagatorSolver, bool>> chain;
  while (solvers.fall_back(choice, situation)) {
    solvers.describe(situation);
    chain.emplace_back(choice.solver, situation.sloppy_vector == 1);
  }
  REQUIRE(chain.size() == 3);
  CHECK(chain[0].first == PropagatorSolver::block_cg);
  CHECK(chain[1] == std::pair(PropagatorSolver::block_cg, true));
  CHECK(chain[2].first == PropagatorSolver::plain);
}

TEST_CASE("The Wilson preconditioner finds the critical kappa and pays on smooth links", "[slow]") {
  const WilsonOperator free(GaugeField(Lattice({4, 4, 4, 4}), 1), {0.1875, {}});
  CHECK(0.1875 / measure_ellipse<float>(free).value().edge == Approx(0.125).epsilon(0.04));
  CHECK_FALSE(measure_ellipse<double>(WilsonOperator(free.gauge(), {0.12, {}})));

  GaugeField thin(Lattice({6, 6, 6, 6}), 1);
  heat_bath(thin, 1.2, 5, 1);
  const GaugeField smooth = smeared(thin, {"stout", 2});
  const WilsonOperator h(smooth);
  const WilsonOperator same(smooth);
  const OverlapOperator d = overlap_with(h, Method::chebyshev);
  const auto gcr_on = [&](const WilsonOperator& wilson, int degree, int directions) {
    const HoppingEllipse ellipse = measure_ellipse<float>(wilson).value();
    return gcr(sloppy<float>(d, 0.02), wilson_preconditioner<float>(wilson, ellipse, 0.02, degree),
               {directions});
  };
  const long of_cg = sweeps_with(d, block_cg(sloppy<float>(d, 0.02)), same, false);
  CHECK(sweeps_with(d, gcr_on(same, 16, 6), same, false) < 0.6 * of_cg);
  CHECK(solve(d, point_sources(h, 4), {0.02}).report.preconditioned == 4);

  // The polynomial of another field is of no use.
  const WilsonOperator stranger(transformed(smooth, rough_field({6, 6, 6, 6}, 1, 0, 4)));
  sweeps_with(d, gcr_on(stranger, 40, 2), stranger, true);
}

}  // namespace overlap::test
