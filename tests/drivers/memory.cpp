#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/run/preflight.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("The memory that is checked before a run is what the run then takes") {
  const Sandbox sandbox;
  // A block that is left to the plan depends on the threads, and grows only within the cache.
  const std::string field =
      "lattice: [24, 24]\ngauge: {group: U(1), beta: 20, sweeps: 2}\nsign.tolerance: 1e-4\n"
      "sign.block: 1\nsign.deflate: 0\n";
  const std::string propagator = "task: propagator\npropagator.tolerance: 1e-3\n";
  for (const auto& [task, sources] : std::vector<std::pair<std::string, int>>{
           {"task: sign", 1},
           {"task: sign\nsource.count: 3\nsign: {method: single-pass, poles: 9, precision: mixed}",
            3},
           {"task: sign\nsign: {method: single-pass-lean, poles: 9}", 1},
           {"task: spectrum\nspectrum: {operator: kernel, count: 9, tolerance: 1e-10}", 0},
           {"task: spectrum\nspectrum: {count: 4, tolerance: 1e-3}", 0},
           {propagator + "propagator.masses: [0.5, 0.6]\noutput.vector: s.npy", 0},
           {propagator + "propagator: {solver: plain, masses: 0.5}", 0},
           {propagator + "propagator.masses: [.5, .5, .5, .5, .5, .5, .5, .5, .6, .6, .6, .6, .6, "
                         ".6, .6, .6]",
            0}}) {
    CAPTURE(task);
    REQUIRE(sandbox.run(field + task).status == 0);
    const drivers::Settings settings =
        drivers::make_experiment(drivers::parse_document(field + task, "in.yaml", "/"))
            .combinations.at(0);
    const double measured = sandbox.json()["results"][0]["work_vectors"].get<double>() + sources;
    // What is measured also has the small matrices of the block products.
    CHECK(drivers::vectors_needed(settings, {{24, 24}, 1}) ==
          Approx(measured).epsilon(0.08).margin(0.3));
  }
}

}  // namespace overlap::test
