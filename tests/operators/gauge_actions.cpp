#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/statistics/statistics.hpp>
#include <overlap/operators/dynamics/simple_actions.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/observables/flow_history.hpp>

#include "support/catch.hpp"
#include "support/plain_gauge.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

/// The sum of Re tr / N over all loops of `length` links along one direction and one along another.
double sum_of_loops(const PlainLinks& links, int length) {
  double sum = 0;
  for (int site = 0; site < links.sites; ++site) {
    for (int mu = 0; mu < links.dimensions; ++mu) {
      for (int nu = length == 1 ? mu + 1 : 0; nu < links.dimensions; ++nu) {
        if (nu == mu) continue;
        Matrix lower = links.u[nu][links.moved(site, mu, length)];
        Matrix upper = links.u[nu][site];
        for (int step = 0; step < length; ++step) {
          lower = links.u[mu][links.moved(site, mu, length - 1 - step)] * lower;
          upper = upper * links.u[mu][links.moved(links.moved(site, nu, 1), mu, step)];
        }
        sum += colour_trace(lower * adjoint(upper)).real() / links.colours;
      }
    }
  }
  return sum;
}

}  // namespace

TEST_CASE("Each gauge action is its sum of plaquettes and rectangles") {
  for (const auto& [colours, action, c1] : {std::tuple{1, GaugeAction::symanzik, -1.0 / 12},
                                            {2, GaugeAction::iwasaki, -0.331},
                                            {3, GaugeAction::dbw2, -1.4067}}) {
    const GaugeField gauge = rough_field({3, 2, 4, 3}, colours);
    const PlainLinks links(gauge);
    CHECK(gauge_action(gauge, 1.5, action) ==
          Approx(1.5 * ((1 - 8 * c1) * (6 * links.sites - sum_of_loops(links, 1)) +
                        c1 * (12 * links.sites - sum_of_loops(links, 2))))
              .epsilon(1e-12));
  }
  CHECK_THROWS_WITH(gauge_action(rough_field({4, 4}, 1), 1, GaugeAction::iwasaki), says("iwasaki"));
}

TEST_CASE("The rectangles and the Symanzik flow are those that MILC prints") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  io::ReadOptions options;
  options.reunitarise = true;
  const GaugeField gauge = io::read_gauge(public_file("milc_l4448.milc"), options).field;
  const Rectangles rectangles = mean_rectangles(gauge);
  CHECK_THAT(3 * rectangles.in_time, within(1e-13, 1.027570247980367));
  CHECK_THAT(3 * rectangles.in_space, within(1e-13, 1.073598789709706));
  const FlowHistory history = measure_flow(gauge, 0.0625, 1, GaugeAction::symanzik);
  CHECK_THAT(history.energy.back(), within(1e-13, 0.06936096034454182));
  CHECK_THAT(history.charge.back(), within(1e-13, 0.0001064621400328506));
}

TEST_CASE("A heat bath with rectangles obeys its Schwinger-Dyson equation", "[slow]") {
  // With the weight exp(-S), the mean of |grad S|^2 is that of the Laplacian of S.
  for (const auto& [extents, colours, action, beta] :
       std::vector<std::tuple<std::vector<int>, int, GaugeAction, double>>{
           {{5, 3, 3, 4}, 1, GaugeAction::dbw2, 0.3},
           {{3, 7, 3, 3}, 2, GaugeAction::symanzik, 1.8},
           {{4, 4, 4, 4}, 3, GaugeAction::iwasaki, 2.3}}) {
    CAPTURE(colours);
    const GaugeField gauge = rough_field(extents, colours);
    const auto block = std::make_shared<detail::PaddedBlock>(gauge.layout());
    const double c1 = rectangle_weight(action);
    const double casimir = colours == 1 ? 1 : colours - 1.0 / colours;
    std::vector<double> excess;
    double laplacian = 0;
    heat_bath(gauge, beta, 20, 1, 0, action);
    for (int sweep = 0; sweep < 100; ++sweep) {
      heat_bath(gauge, beta, 1, 2, sweep, action);
      SeaField field(gauge, block, {});
      Gradient gradient(field);
      GaugeTerm(beta, action).add_force(field, gradient);
      const Rectangles rectangles = mean_rectangles(gauge);
      laplacian = casimir * beta * static_cast<double>(gauge.lattice().volume()) *
                  (24 * (1 - 8 * c1) * plaquette(gauge) +
                   36 * c1 * (rectangles.in_time + rectangles.in_space));
      excess.push_back(norm2(gradient.force()) - laplacian);
    }
    const ChainEstimate estimate = gamma_method(excess);
    CHECK(std::abs(estimate.mean) < 4 * estimate.error);
    CHECK(estimate.error < 0.01 * laplacian);
  }
}

TEST_CASE("A heat bath with rectangles lowers the action of a hot start") {
  for (const int colours : {1, 2, 3}) {
    const GaugeField gauge = rough_field({3, 3, 3, 3}, colours);
    const double before = gauge_action(gauge, 1, GaugeAction::iwasaki);
    heat_bath(gauge, 2.0 * colours, 1, 1, 0, GaugeAction::iwasaki);
    CHECK(gauge_action(gauge, 1, GaugeAction::iwasaki) < 0.6 * before);
  }
  CHECK_THROWS_WITH(heat_bath(rough_field({2, 4, 4, 4}, 1), 1, 1, 1, 0, GaugeAction::dbw2),
                    says("3 or more"));
}

TEST_CASE("w0 is where t times the slope of t^2 E passes 0.3") {
  const std::vector<double> times = flow_times(0.07, 1);
  std::vector<double> energy(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) energy[i] = 0.8 * times[i];
  CHECK_THAT(slope_scale(times, energy).value_or(0), within(1e-13, std::sqrt(0.5)));
  for (double& value : energy) value /= 10;
  CHECK(!slope_scale(times, energy));
}

TEST_CASE("The flow's estimate of its step error is near the true one", "[slow]") {
  const GaugeField gauge = rough_field({4, 4, 4, 4}, 3, 5.6);
  for (const GaugeAction action : {GaugeAction::wilson, GaugeAction::symanzik}) {
    const FlowHistory exact = measure_flow(gauge, 0.0025, 0.8, action);
    for (const double step : {0.02, 0.08}) {
      CAPTURE(step, static_cast<int>(action));
      const FlowHistory history = measure_flow(gauge, step, 0.8, action);
      double error = 0;
      for (std::size_t i = history.times.size() / 10; i < history.times.size(); ++i)
        error = std::max(
            error,
            std::abs(history.energy[i] / exact.energy.at(i * std::lround(step / 0.0025)) - 1));
      CHECK_THAT(std::log2(step_errors(history, gauge, step, action).energy / error), within(1, 0));
    }
  }
}

}  // namespace overlap::test
