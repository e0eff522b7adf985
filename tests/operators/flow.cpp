#include <overlap/core/io/gauge_file.hpp>
#include <overlap/operators/observables/energy.hpp>
#include <overlap/operators/observables/flow_history.hpp>

#include "support/catch.hpp"
#include "support/plain_gauge.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("Energy and charge are their definitions and gauge invariant") {
  for (const std::vector<int>& extents : {std::vector{5, 3}, {2, 3, 4}, {3, 3, 3, 3}}) {
    for (const int colours : {1, 2, 3}) {
      CAPTURE(extents, colours);
      const GaugeField gauge = rough_field(extents, colours, colours);
      const PlainLinks links(gauge);
      double energy = 0;
      double charge = 0;
      for (int x = 0; x < links.sites; ++x) {
        const auto f = [&](int mu, int nu) {
          return algebra_part(links.field_strength(x, mu, nu));
        };
        for (int nu = 0; nu < links.dimensions; ++nu) {
          for (int mu = 0; mu < nu; ++mu)
            energy -= colour_trace(f(mu, nu) * f(mu, nu)).real() / links.sites;
        }
        if (links.dimensions < 4) continue;
        charge -= (colour_trace(f(0, 1) * f(2, 3)) - colour_trace(f(0, 2) * f(1, 3)) +
                   colour_trace(f(0, 3) * f(1, 2)))
                      .real() /
                  (4 * M_PI * M_PI);
      }
      for (const GaugeField& field :
           {gauge, transformed(gauge, rough_field(extents, colours, 0, 2))}) {
        const EnergyAndCharge found = energy_and_charge(field);
        CHECK_THAT(found.energy, within(1e-13, energy));
        CHECK(found.charge.has_value() ==
              (links.dimensions == 4 || (links.dimensions == 2 && colours == 1)));
        if (links.dimensions == 4) CHECK_THAT(found.charge.value_or(NAN), within(1e-13, charge));
      }
    }
  }
}

TEST_CASE("The flow takes a noisy U(1) field to the constant one of its charge") {
  const FlowHistory history = measure_flow(u1_field_of_charge(6, -3, 0.4, 1), 0.1, 20);
  for (const double charge : history.charge) REQUIRE_THAT(charge, within(1e-13, -3));
  CHECK(history.charge.size() == 201);
  CHECK_THAT(history.energy.back(), within(1e-13, 0.25));  // sin^2(2 pi 3 / 36)
}

TEST_CASE("A weak wave dies away as in the heat equation and with an error of third order") {
  const double p = 2 * M_PI / 5;
  Vector links;
  for (int site = 0; site < 10; ++site)
    links.insert(links.end(), {1, std::polar(1.0, 1e-6 * std::sin(p * (site % 5)))});
  const GaugeField gauge = GaugeField::from_array(Lattice({5, 2}), 1, links);
  const auto error_with = [&](double step) {
    const FlowHistory history = measure_flow(gauge, step, 1);
    return history.energy.back() / history.energy.front() / std::exp(-4 * (1 - std::cos(p))) - 1;
  };
  CHECK(std::abs(error_with(0.02)) < 3e-6);
  CHECK(error_with(0.04) / error_with(0.02) == Approx(8).epsilon(0.03));
  // The last of these steps is cut short.
  CHECK(std::abs(error_with(0.03)) < 1e-5);
}

TEST_CASE("The flow ends where it is asked to") {
  CHECK(flow_times(0.25, 0.6) == std::vector<double>{0, 0.25, 0.5, 0.6});
  CHECK(flow_times(0.1, 0) == std::vector<double>{0});
  for (int steps = 1; steps < 200; ++steps)
    REQUIRE(flow_times(0.01, steps / 100.0).size() == steps + 1U);
  CHECK_THROWS_WITH(flow_times(0, 1), says("step must be above 0"));
  CHECK_THROWS_WITH(flow_times(0.1, NAN), says("must end at"));
  CHECK_THROWS_WITH(flow_times(1e-7, 1), says("1000000"));
}

TEST_CASE("t0 is exact for a cubic and is missing if it is not reached") {
  for (const double until : {0.9, 1.01, 3.0}) {
    const std::vector<double> times = flow_times(0.3, until);
    std::vector<double> energy(times.size());
    for (std::size_t i = 0; i < times.size(); ++i) energy[i] = 0.1 + 0.2 * times[i];
    CHECK_THAT(flow_scale(times, energy).value_or(0), within(1e-14, until < 1 ? 0 : 1));
  }
}

TEST_CASE("The flow is the one that MILC prints") {
  SKIP_UNLESS(have_public_files(), "the public gauge files are not there");
  io::ReadOptions options;
  options.reunitarise = true;
  const FlowHistory history =
      measure_flow(io::read_gauge(public_file("milc_l4448.milc"), options).field, 0.0625, 1);
  const double printed[3][2]{{2.088800931149363, 0.09554287095824406},
                             {0.2782426612903175, 0.005695719209967151},
                             {0.08240924152142014, 0.0004799888742834227}};
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK_THAT(history.energy.at(8 * i), within(1e-13, printed[i][0]));
    CHECK_THAT(history.charge.at(8 * i), within(1e-13, printed[i][1]));
  }
}

}  // namespace overlap::test
