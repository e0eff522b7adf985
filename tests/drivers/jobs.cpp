#include <chrono>
#include <csignal>
#include <thread>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/ensembles.hpp"

namespace overlap::test {
namespace {

struct Jobs : EnsembleFolder {
  Outcome merge(Words results) const {
    results.insert(results.begin(), {"merge", "--output", "all.json"});
    return overlap(results);
  }
  Json summary(const std::string& result = "all.json") const { return json(result)["summary"]; }
  /// Whether a report takes them for one ensemble.
  bool joins(Words results) const {
    results.insert(results.begin(), {"report", "--output", "page.html"});
    const Outcome outcome = overlap(results);
    REQUIRE(outcome.status == 0);
    return outcome.err.find("joined") != std::string::npos;
  }
};

const std::string seeded_chain =
    "task: generate\nlattice: 4x4\n"
    "gauge: {group: U(1), beta: 2, sweeps: 1, separation: 1, configurations: 3}\n";

}  // namespace

TEST_CASE_METHOD(Jobs, "Three shards, one killed and resumed, merge to an unbroken run", "[slow]") {
  for (int n = 0; n < 90; ++n) add_field(fmt::format("u.{}.npy", n), n + 1);
  const std::string input =
      "task: spectrum\ngauge.file: u.*.npy\nscan.operator.kappa: [0.4, 0.6]\nanalysis.discard: 4\n";
  REQUIRE(run(input).status == 0);
  const std::string with_vectors = input + "output.vector: 'v.{n}.{c}'";
  REQUIRE(job(with_vectors, "1.json", {"--shard", "1/3"}).status == 0);
  REQUIRE(job(with_vectors, "3.json", {"--shard", "3/3"}).status == 0);
  for (const auto& [file, signal] : {std::pair{"v.4.0", SIGKILL}, std::pair{"v.31.0", SIGTERM}}) {
    const int process =
        start(overlap_with({"run", "in.yaml", "--json", "2.json", "--shard", "2/3", "--resume"}));
    for (int waited = 0; !has(file) && waited < 600000; ++waited)
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    kill(process, signal);
    const Outcome stopped = wait_for(process);
    CHECK(stopped.status != 0);
    if (signal == SIGTERM) CHECK_THAT(stopped.out, says("\n  28 ") && says("Means"));
  }
  CHECK_THAT(merge({"1.json", "2.json", "3.json"}).err, says("rows are missing"));
  CHECK(json("all.json")["complete"] == false);
  CHECK_THAT(job(with_vectors, "2.json", {"--shard", "1/3", "--resume"}).err, says("shard 2/3"));
  REQUIRE(job(with_vectors, "2.json", {"--shard", "2/3", "--resume"}).status == 0);

  CHECK_THAT(merge({"3.json", "2.json", "1.json", "2.json"}).err, says("60 duplicate rows"));
  CHECK(summary() == summary("out.json"));
  CHECK(summary()[1]["configurations"] == 86);
  CHECK(json("all.json")["summary_warnings"] == json()["summary_warnings"]);
  CHECK(json("all.json")["warnings"].size() == json()["warnings"].size());
  for (const char* name : {"configuration", "gauge_file", "eigenvalues"})
    CHECK(column(name, "all.json") == column(name));
  CHECK(json("all.json")["complete"] == true);
  CHECK(has(".all.json.~1~"));
  CHECK(joins({"1.json", "2.json", "3.json"}));
  CHECK_THAT(read("page.html"), says("<td>86</td>"));
}

TEST_CASE_METHOD(Jobs, "Shards share a single chain, and may be more than its configurations") {
  REQUIRE(run(seeded_chain).status == 0);
  for (int shard = 1; shard <= 4; ++shard)
    REQUIRE(
        job(seeded_chain, fmt::format("{}.json", shard), {"--shard", fmt::format("{}/4", shard)})
            .status == 0);
  CHECK(column("configuration", "3.json") == Json::array({2}));
  REQUIRE(merge({"4.json", "1.json", "2.json", "3.json"}).status == 0);
  CHECK(summary() == summary("out.json"));
  REQUIRE(merge({"1.json", "3.json"}).status == 0);
  REQUIRE(job(seeded_chain, "all.json", {"--resume"}).status == 0);
  CHECK(summary() == summary("out.json"));
  for (const char* wrong : {"0/3", "4/3", "3", "1/", "1/2x", "-1/2"})
    CHECK_THAT(run(seeded_chain, {std::string("--shard=") + wrong}).err, says("--shard needs"));
}

TEST_CASE_METHOD(Jobs, "Other seeds are replicas, and a chain that goes on is one chain") {
  const std::string saved = seeded_chain + "output.gauge: 'u.{n}.npy'\n";
  REQUIRE(job(saved, "a.json").status == 0);
  REQUIRE(job(saved + "gauge.file: u.2.npy\ngauge.seed: 5", "b.json").status == 0);
  REQUIRE(job(seeded_chain + "gauge.seed: 2", "c.json").status == 0);
  REQUIRE(merge({"b.json", "c.json", "a.json", "--discard", "1"}).status == 0);
  CHECK(summary()[0]["chains"] == 2);
  CHECK(summary()[0]["configurations"] == 7);
  CHECK(column("chain_position", "all.json") == Json{0, 1, 2, 0, 1, 2, 3, 4, 5});
  CHECK_THAT(job(seeded_chain + "gauge.seed: 2", "all.json", {"--resume"}).err, says("was merged"));
  std::filesystem::rename(path("all.json"), path("first.json"));
  REQUIRE(merge({"first.json", "a.json"}).status == 0);
  CHECK(summary() == summary("first.json"));
  CHECK(joins({"a.json", "b.json", "c.json"}));
  CHECK_FALSE(joins({"a.json", "b.json", "--apart"}));
  CHECK_FALSE(joins({"a.json", "a.json"}));

  REQUIRE(job("task: generate\ngauge.file: u.[3-5].npy", "late.json").status == 0);
  REQUIRE(job("task: generate\ngauge.file: u.[0-3].npy", "early.json").status == 0);
  REQUIRE(run("task: generate\ngauge.file: u.*.npy").status == 0);
  REQUIRE(merge({"late.json", "early.json"}).status == 0);
  CHECK(summary() == summary("out.json"));
  CHECK(json("all.json")["complete"] == true);
}

TEST_CASE_METHOD(Jobs, "Merging refuses other physics and names the key") {
  REQUIRE(job(seeded_chain, "a.json").status == 0);
  for (const Words& change :
       {Words{"gauge.beta=2.1", "gauge.beta is 2.0 in one and 2.1"}, Words{"lattice=4x2", "4x2"},
        Words{"gauge.smearing.steps=1", "gauge.smearing.steps"},
        Words{"scan.operator.clover=[0, 1]", "operator.clover"}}) {
    REQUIRE(job(seeded_chain, "b.json", {"--set", change[0], "--set", "gauge.seed=2"}).status == 0);
    const Outcome outcome = merge({"a.json", "b.json"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says("different physics") && says(change[1]));
    CHECK_FALSE(joins({"a.json", "b.json"}));
  }
  Json damaged = json("a.json");
  damaged["results"][1]["plaquette"] = "high";
  write("b.json", damaged.dump());
  CHECK_THAT(merge({"b.json"}).err, says("damaged"));
  CHECK_FALSE(has("all.json"));
  CHECK_THAT(overlap({"merge", "a.json", "--output", "a.json"}).err, says("never overwritten"));
}

}  // namespace overlap::test
