#include <overlap/core/fields/fingerprint.hpp>
#include <overlap/core/statistics/statistics.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/run/ensemble.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/observables/sources.hpp>

#include "support/catch.hpp"
#include "support/ensembles.hpp"

namespace overlap::test {

TEST_CASE_METHOD(EnsembleFolder,
                 "Jobs of one sweep from the last one's file give the exact plaquette", "[slow]") {
  io::write_gauge(path("last.npy"), rough_field({16, 16}, 2, 4));
  const drivers::GaugeSettings settings =
      drivers::make_experiment(
          drivers::parse_document("task: generate\ngauge: {file: last.npy, beta: 4, sweeps: 1}",
                                  "in.yaml", path("")))
          .combinations.at(0)
          .gauge;
  std::vector<double> plaquettes;
  for (int job = 0; job < 400; ++job) {
    const drivers::Configuration made = drivers::Ensemble(settings).get(0);
    io::write_gauge(path("last.npy"), made.field);
    plaquettes.push_back(made.plaquette);
  }
  const ChainEstimate found = gamma_method(plaquettes);
  CHECK(found.error < 0.0015);
  CHECK_THAT(found.mean, within(4 * found.error, 0.65805));  // I_2(4) / I_1(4)
}

TEST_CASE_METHOD(EnsembleFolder,
                 "A chain from a file resumes with the streams that it began with") {
  add_field("start.npy", 1);
  const std::string input =
      "task: generate\ngauge: {file: start.npy, beta: 1, sweeps: 1, separation: 1, configurations: "
      "3}\n"
      "output.gauge: 'u.{n}.npy'";
  const auto is_chain_of = [&](std::uint64_t seed) {
    const GaugeField field = io::read_gauge(path("start.npy")).field;
    heat_bath(field, 1, 3, seed);
    return largest_difference(read_array(path("u.2.npy")), field.to_array()) < 1e-9;
  };
  REQUIRE(run(input, {"--set", "gauge.configurations=2"}).status == 0);
  REQUIRE(run(input, {"--resume"}).status == 0);
  CHECK(is_chain_of(seed_to_go_on(1, io::read_gauge(path("start.npy")).field)));
  CHECK_FALSE(is_chain_of(1));

  Json released = json();
  released.erase("streams");
  released["results"] = Json::array();
  write("out.json", released.dump());
  REQUIRE(run(input, {"--resume", "--set", "gauge.configurations=4"}).status == 0);
  CHECK(is_chain_of(1));
  CHECK(json()["streams"] == "seed");

  REQUIRE(run("task: generate\ngauge: {file: [start.npy, start.npy], beta: 1, sweeps: 1}").status ==
          0);
  CHECK(column("field_id")[0] != column("field_id")[1]);
}

TEST_CASE("Noise differs between fields, but not with their rounding") {
  const auto noise_on = [](const GaugeField& gauge, std::optional<std::uint64_t> key = {}) {
    const WilsonOperator h(gauge);
    const Field b = h.spinors().make("b");
    QuarkSource(h, {SourceType::z2, {}, 0, 0, 1, key}).fill(b, 0, 0);
    return h.spinors().to_array(b);
  };
  const GaugeField one = rough_field({16, 2}, 2, 0, 1);
  const GaugeField other = rough_field({16, 2}, 2, 0, 2);
  CHECK(relative_distance(noise_on(one), noise_on(other)) > 0.7);
  CHECK(noise_on(one, 0) == noise_on(other, 0));
  Vector links = one.to_array();
  for (Complex& entry : links) entry *= 1 + 1e-14;
  CHECK(noise_on(GaugeField::from_array(one.lattice(), 2, links)) == noise_on(one));
}

TEST_CASE_METHOD(EnsembleFolder, "A field has its own noise in every job and all over a scan",
                 "[slow]") {
  add_field("a.npy", 1);
  add_field("b.npy", 2);
  // At mass 1 the solution is the source.
  const std::string input =
      "task: propagator\ngauge.file: [a.npy, b.npy]\npropagator: {masses: 1, source.type: z2}\n"
      "scan.gauge.smearing.steps: [0, 1]\noutput.vector: '{name}.{c}.s'";
  const auto distance = [&](const char* one, const char* other) {
    return relative_distance(read_array(path(one)), read_array(path(other)));
  };
  REQUIRE(run(input).status == 0);
  CHECK(distance("a.0.s", "a.1.s") < 1e-7);
  CHECK(distance("a.0.s", "b.0.s") > 0.5);
  Json released = json();
  REQUIRE(run(input, {"--set", "gauge.file=b.npy", "--set", "output.vector=alone.{c}.s"}).status ==
          0);
  CHECK(distance("alone.0.s", "b.0.s") < 1e-7);

  released.erase("streams");
  released["results"] = Json::array();
  write("out.json", released.dump());
  CHECK_THAT(run(input, {"--resume"}).err, says("the same noise"));
  CHECK(distance("a.0.s", "b.0.s") < 1e-7);
}

}  // namespace overlap::test
