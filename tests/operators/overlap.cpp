#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/observables/propagator.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"

namespace overlap::test {
namespace {

/// The largest |D S - b| over the point sources.
double dense_residual(const Matrix& d, const SpinorSpace& spinors, const Field& solutions) {
  double largest = 0;
  for (int source = 0; source < solutions.columns(); ++source) {
    Vector b(d.rows());
    b[source] = 1;
    largest =
        std::max(largest, relative_distance(times(d, spinors.to_array(solutions[source])), b));
  }
  return largest;
}

SignFunction with_poles(const WilsonOperator& h, int poles) {
  SignSettings settings = settings_for(Method::two_pass, 1e-12);
  settings.poles = poles;
  return SignFunction(h, settings);
}

}  // namespace

TEST_CASE("The sign squares to one and D obeys the Ginsparg-Wilson relation") {
  for (const std::vector<int>& extents : {std::vector{4, 6}, {2, 4, 3}, {2, 2, 2, 4}}) {
    const WilsonOperator h(rough_field(extents, 2, 6));
    const SpinorSpace spinors = h.spinors();
    const SignFunction sign(h, settings_for(Method::two_pass, 1e-11));
    const OverlapOperator d(sign, spinors);
    const Field b = random_spinor(spinors);
    const Field x = spinors.make("test", 3);
    sign.apply(x[0], b);
    sign.apply(x[0], x[0]);
    CHECK(relative_distance(x[0], b) < 2e-11);

    spinors.chiral_axpby(x[0], {1, -1}, b, {0, 0});
    d.apply(x[1], x[0]);
    d.apply(x[0], b);
    spinors.chiral_axpby(x[0], {1, -1}, x[0], {0, 0});
    axpby(x[1], 0.5, x[0], 0.5);
    d.apply(x[2], x[0]);
    CHECK(relative_distance(x[2], x[1]) < 1e-10);
  }
}

TEST_CASE("D and its adjoint and D D-dagger are the dense matrices") {
  const WilsonOperator h(rough_field({4, 4}, 2, 4));
  const SpinorSpace spinors = h.spinors();
  const SignFunction sign(h);
  const OverlapOperator d(sign, spinors);
  const Matrix exact = dense_overlap(h, 0.3);
  const Field b = random_spinor(spinors);
  const Field y = spinors.make("test");
  const auto error = [&](const Matrix& matrix) {
    return relative_distance(spinors.to_array(y), times(matrix, spinors.to_array(b)));
  };
  d.apply(y, b, 0.3);
  CHECK(error(exact) < 1e-10);
  d.apply_adjoint(y, b, 0.3);
  CHECK(error(adjoint(exact)) < 1e-10);
  d.apply_normal(y, b, 0.3);
  CHECK(error(exact * adjoint(exact)) < 2e-10);
  for (const int chirality : {1, -1}) {
    spinors.chiral_axpby(b, on_chirality(chirality), random_spinor(spinors), {0, 0});
    d.apply_normal_chiral(y, b, chirality, 0.3);
    CHECK(error(exact * adjoint(exact)) < 1e-10);
  }
}

TEST_CASE("The index of noisy U(1) fields is that of dense diagonalisation") {
  for (int charge = -3; charge <= 3; ++charge) {
    const WilsonOperator h(u1_field_of_charge(8, charge, 0.4, 10 + charge));
    const std::vector<double> kernel = diagonalise(dense_wilson(h.gauge(), h.parameters())).values;
    const auto negative = static_cast<int>(
        std::count_if(kernel.begin(), kernel.end(), [](double value) { return value < 0; }));
    const Matrix exact = dense_overlap(h, 0);
    const std::vector<double> expected = diagonalise(exact * adjoint(exact)).values;
    const SignFunction sign(h);
    for (const int count : {1, 6}) {
      CAPTURE(charge, count);
      const OverlapSpectrum spectrum = find_overlap_spectrum({sign, h.spinors()}, count, 1e-8);
      CHECK(spectrum.index == negative - 64);
      CHECK(spectrum.index == -charge);
      CHECK(spectrum.doubtful.empty());
      for (int i = 0; i < count; ++i) {
        CHECK_THAT(spectrum.modes.values[i], within(1e-9, expected[i]));
        const Vector v = h.spinors().to_array(spectrum.modes.vectors[i]);
        Vector scaled = v;
        for (Complex& entry : scaled) entry *= spectrum.modes.values[i];
        CHECK(largest_difference(times(exact, times(adjoint(exact), v)), scaled) < 1e-8);
        CHECK(v[spectrum.chiralities[i] > 0 ? 1 : 0] == 0.0);
      }
    }
  }
}

TEST_CASE("Free fields give whole multiplets and doubtful zeros are flagged") {
  for (const auto& [extents, count] :
       {std::pair{std::vector{4, 4}, 10}, std::pair{std::vector{2, 2}, 16}}) {
    const WilsonOperator h(GaugeField(Lattice(extents), 2));
    const Matrix exact = dense_overlap(h, 0);
    const std::vector<double> expected = diagonalise(exact * adjoint(exact)).values;
    const SignFunction sign(h);
    const OverlapSpectrum spectrum = find_overlap_spectrum({sign, h.spinors()}, count, 1e-8);
    for (int i = 0; i < count; ++i) CHECK_THAT(spectrum.modes.values[i], within(1e-9, expected[i]));
  }
  const WilsonOperator periodic(GaugeField(Lattice({4, 4}), 3), {0.5, {}});
  const SignFunction sign(periodic);
  const OverlapSpectrum spectrum = find_overlap_spectrum({sign, periodic.spinors()}, 2, 1e-8);
  CHECK(spectrum.index == 0);
  CHECK(spectrum.zero_modes == 6);
  CHECK(spectrum.doubtful.size() == 6);
}

TEST_CASE("Each propagator solver gives the columns of the dense inverse") {
  const WilsonOperator h(rough_field({4, 4}, 2, 6));
  const SignFunction sign(h, settings_for(Method::two_pass, 1e-11, Precision::mixed));
  const OverlapOperator d(sign, h.spinors());
  for (const PropagatorSettings& settings :
       {PropagatorSettings{{0.05, 0, 1}, 1e-9, PropagatorSolver::fast, true},
        PropagatorSettings{
            {0.4, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.1, 0.2, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9},
            1e-9,
            PropagatorSolver::fast,
            true},
        PropagatorSettings{{0.05}, 1e-9, PropagatorSolver::plain, true}}) {
    const Propagator propagator = compute_propagator(d, settings);
    CHECK(propagator.residual <= 1e-9);
    CHECK(propagator.fallbacks == 0);
    for (int column = 0; column < propagator.solutions.columns(); ++column) {
      Vector b(64);
      b[column % 4] = 1;
      CHECK(relative_distance(times(dense_overlap(h, settings.masses[column / 4]),
                                    h.spinors().to_array(propagator.solutions[column])),
                              b) < 1.1e-9);
    }
  }
}

TEST_CASE("The plain solver finishes what the fast one leaves") {
  // Below the critical kappa there is no Wilson route. The other needs a sign that squares to 1.
  const WilsonOperator h(rough_field({4, 4}, 2, 6), {0.24, {}});
  const SignFunction rough = with_poles(h, 1);
  REQUIRE_FALSE(rough.has_enough_poles());
  const Propagator propagator =
      compute_propagator({rough, h.spinors()}, {{0.2}, 1e-9, PropagatorSolver::fast, true});
  CHECK(propagator.fallbacks == 4);
  const Matrix d = dense_overlap(h, 0.2, zolotarev(1, rough.spectrum().remaining, true));
  CHECK(dense_residual(d, h.spinors(), propagator.solutions) <= 1e-9);
  CHECK_THAT(propagator.residual,
             within(1e-11, dense_residual(d, h.spinors(), propagator.solutions)));
}

TEST_CASE("A propagator's residual is that of the exact operator if there is one") {
  const WilsonOperator h(rough_field({4, 4}, 2, 6));
  const OverlapOperator rough(with_poles(h, 5), h.spinors());
  const OverlapOperator exact(with_poles(h, 0), h.spinors());
  const PropagatorSettings loose{{0.2}, 1e-2, PropagatorSolver::fast, true};
  const Propagator propagator = compute_propagator(rough, loose, &exact);
  const double residual = dense_residual(dense_overlap(h, 0.2), h.spinors(), propagator.solutions);
  CHECK_THAT(propagator.residual, within(1e-11, residual));
  CHECK(std::abs(compute_propagator(rough, loose).residual - residual) > 1e-10);

  const PropagatorSettings tight{{0.2}, 1e-10};
  CHECK(compute_propagator(rough, tight).residual <= 1e-10);
  CHECK_THROWS_WITH(compute_propagator(rough, tight, &exact), says("too few poles"));
}

TEST_CASE("A propagator that rounding stops says so") {
  const WilsonOperator h(rough_field({4, 4}, 1, 3));
  CHECK_THROWS_WITH(compute_propagator({SignFunction(h), h.spinors()}, {{0.2}, 1e-17}),
                    says("stopped at a true residual") && !says("poles"));
}

TEST_CASE("A massless propagator on a field with zero modes says why it cannot work") {
  const WilsonOperator h(u1_field_of_charge(6, 1, 0.1, 1));
  const SignFunction sign(h);
  CHECK_THROWS_WITH(compute_propagator({sign, h.spinors()}, {{0.1, 0}}), says("1 zero mode"));
  CHECK(compute_propagator({sign, h.spinors()}, {{0.002}, 1e-6}).residual <= 1e-6);
}

}  // namespace overlap::test
