#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/quarks/quarks.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"
#include "support/program.hpp"
#include "support/solves.hpp"

namespace overlap::test {

TEST_CASE("Quarks keep nothing of their old links") {
  const Sandbox box;
  const GaugeField links = u1_field_of_charge(6, 1, 0.2, 1);
  QuarkSettings settings;
  settings.store = box.path("modes");
  settings.sign.chooses_deflation = false;
  settings.sign.deflate = 2;
  Quarks quarks(links, settings);
  const Field b = random_spinor(links.spinors());
  CHECK(quarks.low_modes(3).index == -1);
  check_solutions(quarks.wilson(), b, {0.05}, quarks.solve(b, {0.05}), 1e-8);
  const OverlapOperator old = quarks.overlap();

  // In place, as molecular dynamics changes them.
  copy(links.links(), u1_field_of_charge(6, -2, 0.2, 2).stored_as(links.storage()).links());
  quarks.set_links(links);
  CHECK_THROWS_WITH(old.apply(links.spinors().make("test"), b), says("destroyed"));
  const Solutions found = quarks.solve(b, {0.05});
  CHECK(found.report.deflated == 0);
  check_solutions(WilsonOperator(links), b, {0.05}, found, 1e-8);
  CHECK(quarks.low_modes(3).index == 2);
  CHECK(quarks.solve(b, {0.05}).report.deflated == 3);
  const QuarkReport report = quarks.take_report();
  CHECK(report.modes_reused == 0);
  CHECK(report.warnings.empty());

  quarks.set_links(u1_field_of_charge(6, 1, 0.2, 1));
  CHECK(quarks.low_modes(3).index == -1);
  CHECK(quarks.take_report().modes_reused == 2 + 3);
  CHECK_THROWS_AS(quarks.set_links(rough_field({2, 2, 2}, 1)), InputError);
}

TEST_CASE("Quarks make a new plan only for a greater demand") {
  Quarks quarks(rough_field({4, 4}, 2, 6));
  const auto sweeps_for = [&](const SignDemand& demand) {
    const long before = quarks.kernel().applications();
    CHECK(quarks.sign(demand).settings().tolerance <= demand.tolerance);
    return quarks.kernel().applications() - before;
  };
  CHECK(sweeps_for({}) > 0);
  CHECK(sweeps_for({1e-6, 30}) == 0);
  sweeps_for({1e-12});
  CHECK(sweeps_for({}) == 0);
  CHECK(quarks.sign({1, 1000}).settings().workload == 1000);

  SignSettings few;
  few.poles = 2;
  quarks.start_over(few);
  quarks.sign();
  CHECK_THAT(quarks.take_report().warnings.at(0), says("too few poles"));
}

TEST_CASE("Quarks keep to their memory through any sequence of calls", "[slow]") {
  const GaugeField links = rough_field({24, 24}, 1, 6);
  const Field b = random_spinor(links.spinors());
  for (const double vectors : {40.0, 46.0, 60.0, 90.0}) {
    CAPTURE(vectors);
    QuarkSettings settings;
    settings.memory = vectors * vector_bytes(b.space());
    Quarks quarks(links, settings);
    quarks.kernel().single_precision();
    const std::size_t before = memory::bytes_held();
    PropagatorSettings limited{{0.05}};
    limited.memory = 20 * vector_bytes(b.space());
    int step = 0;
    for (const std::function<void()>& work : std::vector<std::function<void()>>{
             [&] { quarks.kernel_modes(10); }, [&] { quarks.low_modes(6); },
             [&] {
               quarks.propagator({{0.02, 0.1}});
             },
             [&] { quarks.low_modes(8, 1e-10); },
             [&] {
               quarks.solve(b, {0.01}, {1e-8, PropagatorSolver::fast, 4});
             },
             [&] { quarks.kernel_modes(12); }, [&] { quarks.propagator(limited); }}) {
      CAPTURE(step++);
      memory::restart_peak();
      work();
      // One more is the solution that solve() returns.
      CHECK(static_cast<double>(memory::peak_bytes() - before) / vector_bytes(b.space()) <=
            vectors + (step == 5 ? 1 : 0));
    }
    memory::restart_peak();
    quarks.propagator(limited);
    CHECK(static_cast<double>(memory::peak_bytes() - before) <= limited.memory);
  }
}

}  // namespace overlap::test
