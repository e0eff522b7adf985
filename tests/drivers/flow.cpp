#include <fmt/format.h>

#include <overlap/core/fields/plaquette.hpp>
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/run/preflight.hpp>
#include <overlap/operators/gauge/smearing.hpp>
#include <overlap/operators/observables/flow_history.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("Task flow gives its lists and the means of an ensemble and their plots") {
  const Sandbox sandbox;
  std::vector<FlowHistory> expected;
  for (int n = 0; n < 2; ++n) {
    const GaugeField gauge = u1_field_of_charge(6, 3 - 5 * n, 0.3, n);
    io::write_gauge(sandbox.path(fmt::format("u{}.npy", n)), gauge);
    expected.push_back(measure_flow(gauge, 0.05, 1.5));
  }
  // The smearing is that of H, and leaves the flow alone.
  const std::string input =
      "task: flow\ngauge: {file: u*.npy, smearing.steps: 2}\nflow: {step: 0.05, until: 1.5}";
  const Outcome outcome = sandbox.run(input, {"--report", "out.html", "--csv", "out.csv"});
  REQUIRE(outcome.status == 0);
  const Json result = sandbox.json();
  for (int n = 0; n < 2; ++n) {
    const Json& row = result["results"].at(n);
    CHECK(row["flow_times"] == expected[n].times);
    CHECK_THAT(row["energy"].at(7).get<double>(), within(1e-14, expected[n].energy[7]));
    CHECK_THAT(row["charge"].at(30).get<double>(), within(1e-13, 3 - 5 * n));
  }
  // Constant fields have E = sin^2(2 pi Q / 36), and the noise adds a little.
  const double energies[]{0.25, std::pow(std::sin(M_PI / 9), 2)};
  CHECK(result["results"][0]["t0"].get<double>() == Approx(std::sqrt(0.3 / 0.25)).epsilon(0.003));
  CHECK(result["results"][1]["t0"].is_null());
  const Json& summary = result["summary"].at(0);
  CHECK(summary["t0"]["mean"].get<double>() ==
        Approx(std::sqrt(0.6 / (energies[0] + energies[1]))).epsilon(0.003));
  CHECK(summary["charge_squared"]["mean"].get<double>() == Approx(6.5));
  CHECK_THAT(outcome.out, says("Means along the flow"));
  CHECK_THAT(sandbox.read("out.html"), says("Energy along the flow") && says("Charge along"));

  REQUIRE(sandbox.run("task: flow\nlattice: 2x2x2\ngauge.group: SU(2)", {"--report", "out.html"})
              .status == 0);
  CHECK(sandbox.json()["results"][0]["flow_times"].size() == 51);
  CHECK(sandbox.json()["results"][0].at("charge").is_null());
}

TEST_CASE("The index is minus the flowed charge on smooth fields") {
  const Sandbox sandbox;
  io::write_gauge(sandbox.path("u.npy"), u1_field_of_charge(8, 2, 0.3, 1));
  const std::string input =
      "task: spectrum\ngauge.file: u.npy\nspectrum: {count: 1, tolerance: 1e-4, flowed_charge: "
      "true}\noperator: {clover: 1, boundary: [0.3, 1]}";
  REQUIRE(sandbox.run(input, {"--report", "out.html"}).status == 0);
  CHECK(sandbox.json()["results"][0]["index"] == -2);
  CHECK_THAT(sandbox.json()["results"][0]["flowed_charge"].get<double>(), within(1e-13, 2));
  CHECK_THAT(sandbox.read("out.html"), says("Index and flowed charge"));
}

TEST_CASE("The keys of smearing and clover and twists make the operator of the library") {
  const Sandbox sandbox;
  const GaugeField gauge = rough_field({2, 2, 2, 3}, 3, 5);
  io::write_gauge(sandbox.path("u.npy"), gauge);
  const std::string input =
      "task: spectrum\ngauge: {file: u.npy, smearing.steps: 1}\nspectrum.operator: kernel\n"
      "operator: {clover: 1.3, boundary: [periodic, 0.25, -3, antiperiodic]}\n"
      "scan.gauge.smearing.type: [Stout, APE, HYP, nHYP, HEX, flow]";
  REQUIRE(sandbox.run(input).status == 0);
  CHECK(sandbox.json()["warnings"].empty());
  const std::vector<SmearingSettings> defaults{{"stout", 1, 0.125},
                                               {"ape", 1, {}, {0.5}},
                                               {"hyp", 1, {}, {0.75, 0.6, 0.3}},
                                               {"nhyp", 1, {}, {0.75, 0.6, 0.3}},
                                               {"hex", 1, {}, {0.95, 0.76, 0.38}},
                                               {"flow", 1, 0.02}};
  for (std::size_t i = 0; i < defaults.size(); ++i) {
    const Eigensystem system = diagonalise(
        dense_wilson(smeared(gauge, defaults[i]), {3.0 / 16, {}, {0, 0.25, 1, 1}, 1.3}));
    CHECK_THAT(sandbox.json()["results"].at(i)["eigenvalues"].at(0).get<double>(),
               within(1e-8, system.values[by_magnitude(system).front()]));
  }
  REQUIRE(sandbox
              .run("task: generate\ngauge: {file: u.npy, smearing: {type: ape, steps: 2, "
                   "alpha: 0.3}}")
              .status == 0);
  CHECK_THAT(sandbox.json()["results"][0]["smeared_plaquette"].get<double>(),
             within(1e-14, plaquette(smeared(gauge, {"ape", 2, {}, {0.3}}))));
}

TEST_CASE("Smearings and flows that are wrong or hardly meant are named") {
  const Sandbox sandbox;
  const std::string field = "task: sign\nlattice: [2, 2, 2]\ngauge.group: SU(2)\n";
  for (const auto& [keys, status, message] : std::vector<std::tuple<std::string, int, std::string>>{
           {"gauge.smearing: {type: hyp, steps: 1}", 2,
            "in.yaml:4: gauge.smearing.type: hyp smearing needs 4 dimensions"},
           {"gauge.smearing: {type: hpy}", 2, "one of stout, ape, hyp"},
           {"gauge.smearing: {type: ape, alpha: [0.7, 0.6, 0.3]}", 2,
            "in.yaml:4: gauge.smearing.alpha: ape smearing takes 1 value of alpha, not 3"},
           {"gauge.smearing: {type: hex, alpha: 0.7}", 2, "takes 3 values of alpha, not 1"},
           {"operator.boundary: [0, 0, antiperodic]", 2, "did you mean 'antiperiodic'"},
           {"operator.boundary: [0, 0, nan]", 2, "operator.boundary must be"},
           {"operator.boundary: [0, 0, 0,5]", 2, "needs 3 entries"},
           {"operator.clover: 1,5", 2, "write decimals with a point"},
           {"flow: {step: 1e-6, until: 2}", 2, "flow.until is 2000000 times flow.step"},
           {"gauge.smearing.type: ape", 0, "the links are not smeared"},
           {"gauge.smearing: {type: flow, steps: 1, rho: 0.25}", 0, "unstable"},
           {"operator.boundary: [1, 1, -1]", 0, "1 and -1 are both antiperiodic"}}) {
    CAPTURE(keys);
    const Outcome outcome = sandbox.run(field + keys);
    CHECK(outcome.status == status);
    CHECK_THAT(outcome.err, says(message));
  }
  CHECK_THAT(sandbox.run(field + "flow.step: 0.25", {"--set", "task=flow"}).err, says("unstable"));
  CHECK_THAT(sandbox.run(field + "spectrum.flowed_charge: true", {"--set", "task=spectrum"}).err,
             says("SU(2) in 3 has no charge"));
}

TEST_CASE("The memory that is checked before a run counts smearing and flow and the clover term") {
  const Sandbox sandbox;
  for (const std::string keys :
       {"task: generate\ngauge.smearing: {type: hyp, steps: 1}",
        "task: generate\ngauge.smearing: {type: nhyp, steps: 2}", "task: flow\nflow.until: 0.02",
        "task: sign\nsign: {tolerance: 1e-3, precision: mixed, block: 1}\noperator.clover: 1\n"
        "gauge.smearing: {type: ape, steps: 1}"}) {
    CAPTURE(keys);
    const std::string input = "lattice: [4, 4, 4, 8]\ngauge.group: SU(3)\n" + keys;
    REQUIRE(sandbox.run(input).status == 0);
    const drivers::Settings settings =
        drivers::make_experiment(drivers::parse_document(input, "in.yaml", "/")).combinations.at(0);
    CHECK(drivers::bytes_needed(settings, {{4, 4, 4, 8}, 3}) ==
          Approx(sandbox.json()["results"][0]["peak_bytes"].get<double>()).epsilon(0.04));
  }
}

TEST_CASE("A run resumes from a file that scans all the keys of smearing that it knew") {
  const Sandbox sandbox;
  const std::string input =
      "task: generate\nlattice: [4, 4]\ngauge.group: U(1)\n"
      "scan.gauge.smearing: {steps: [1, 2], rho: [0.1]}";
  REQUIRE(sandbox.run(input).status == 0);
  Json earlier = sandbox.json();
  earlier["input"]["gauge"].erase("smearing");
  earlier["input"]["operator"].erase("clover");
  earlier["input"].erase("flow");
  sandbox.write("out.json", earlier.dump());
  REQUIRE(sandbox.run(input, {"--resume"}).status == 0);
  CHECK(sandbox.json()["results"] == earlier["results"]);
}

}  // namespace overlap::test
