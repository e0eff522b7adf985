#include <chrono>
#include <csignal>
#include <thread>

#include <fmt/format.h>

#include <overlap/core/io/gauge_file.hpp>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

const std::string small_sea =
    "task: generate\nlattice: [4, 4]\ngauge:\n  group: U(1)\n  beta: 1\n  sea.masses: [0.3]\n";

Json result_with_sea(const Sandbox& sandbox, const std::string& input, const Words& options = {},
                     int ranks = 0) {
  const Outcome outcome = sandbox.run(input, options, ranks);
  CAPTURE(input, outcome.err);
  REQUIRE(outcome.status == 0);
  return sandbox.json();
}

Json chain_in(const Json& result) {
  Json chain;
  for (const Json& row : result.at("results")) {
    for (const char* name : {"field_id", "delta_h", "acceptance", "sea_index", "crossings",
                             "reflections", "trajectory_steps", "plaquette_history"})
      chain[name].push_back(row.at(name));
  }
  return chain;
}

void check_mean(const Json& estimate, double exact, double its_error, double largest_error) {
  const double error = estimate.at("error");
  CHECK_THAT(estimate.at("mean").get<double>(), within(4 * std::hypot(error, its_error), exact));
  CHECK(error < largest_error);
}

}  // namespace

TEST_CASE("Keys of the sea that cannot work are refused by name") {
  const Sandbox sandbox;
  for (const auto& [more, cause] : std::vector<std::pair<std::string, std::string>>{
           {small_sea + "  smearing: {type: ape, steps: 1}", "no force through ape"},
           {small_sea + "  action: iwasaki", "gauge.action"},
           {small_sea + "  trajectory.order: 3", "gauge.trajectory.order"},
           {small_sea + "  sea.hasenbusch: [1.5]", "gauge.sea.hasenbusch must be from"},
           {"task: generate\nlattice: [4, 4]\ngauge: {group: U(1), sea.masses: 0.1}",
            "needs gauge.beta"},
           {"task: generate\nlattice: [4, 4]\ngauge: {group: U(1), beta: 1, trajectory.steps: 4}",
            "needs gauge.sea.masses"},
           {"task: generate\nlattice: 2x4x4x4\ngauge: {group: U(1), beta: 1, action: dbw2}",
            "3 or more"},
           {"task: flow\nlattice: [4, 4]\ngauge.group: U(1)\nflow.action: symanzik",
            "flow.action"}}) {
    const Outcome outcome = sandbox.run(more);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says(cause));
  }
}

TEST_CASE("A task on a sea has its columns, and the index of its links", "[slow]") {
  const Sandbox sandbox;
  const std::string input = small_sea + "  sweeps: 3\n  separation: 2\n  configurations: 12\n";
  const Json result = result_with_sea(sandbox, input + "output.gauge: 'u{n}.npy'",
                                      {"--set", "task=spectrum", "--report", "page.html"});
  int crossings = 0;
  for (const Json& row : result["results"]) {
    const int n = row["configuration"];
    CHECK(row["delta_h"].size() == (n == 0 ? 3 : 2));
    CHECK(row["sea_index"] == row["index"]);
    CHECK(row["sea_index"] == row["sea_index_history"].back());
    CHECK(row["plaquette"] == row["plaquette_history"].back());
    CHECK(row["trajectory_steps"] == result["results"][0]["trajectory_steps"]);
    crossings += row["crossings"].get<int>();
  }
  CHECK(crossings > 3);
  for (const char* title : {"Plaquette", "Index", "Delta H"})
    CHECK_THAT(sandbox.read("page.html"), says(std::string(title) + " along the chain"));

  // With rho = 1, am is twice m.
  const Json scaled = result_with_sea(
      sandbox, input, {"--set", "gauge.sea.masses=0.6", "--set", "operator.normalisation=rho"});
  CHECK(chain_in(scaled) == chain_in(result));
}

TEST_CASE("A killed chain goes on at its last trajectory with the same fields", "[slow][tiny]") {
  const Sandbox sandbox;
  const std::string input =
      small_sea + "  sweeps: 12\n  separation: 4\n  configurations: 5\n  smearing.steps: 1\n";
  const Json whole = chain_in(result_with_sea(sandbox, input));
  const Words again{"run", "in.yaml", "--json", "k.json", "--resume"};
  for (const char* file : {"k.json.chains/0.0.json", "k.json"}) {
    const int process = sandbox.start(Sandbox::overlap_with(again));
    for (int waited = 0; !sandbox.has(file) && waited < 600000; ++waited)
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    kill(process, SIGKILL);
    CHECK(sandbox.wait_for(process).status != 0);
  }
  const auto with_length = [&](int configurations) {
    Words words = again;
    words.insert(words.end(), {"--set", fmt::format("gauge.configurations={}", configurations)});
    return sandbox.overlap(words);
  };
  CHECK_THAT(with_length(5).err, says("goes on after its trajectory"));
  CHECK(chain_in(sandbox.json("k.json")) == whole);

  CHECK_THAT(with_length(6).err, says("goes on after its trajectory 28"));
  sandbox.write("k.json.chains/0.0.json", "{\"format\": 1");
  CHECK_THAT(with_length(7).err, says("damaged"));
  CHECK(chain_in(sandbox.json("k.json")) ==
        chain_in(result_with_sea(sandbox, input, {"--set", "gauge.configurations=7"})));
}

TEST_CASE("A fixed topology rejects the trajectories that leap over its barrier", "[slow]") {
  const Sandbox sandbox;
  io::write_gauge(sandbox.path("u.npy"), u1_field_of_charge(4, 1, 0.3, 1));
  const Json result = result_with_sea(sandbox,
                                      "task: spectrum\ngauge: {file: u.npy, beta: 0.5, sweeps: 1, "
                                      "separation: 4, configurations: 10,"
                                      " sea: {masses: [0.5], topology: fixed, mu: 1e-3}}\n");
  int crossings = 0;
  for (const Json& row : result["results"]) {
    CHECK(std::abs(row["index"].get<int>()) == 1);
    CHECK(row["sea_index"] == row["index"]);
    crossings += row["crossings"].get<int>();
  }
  CHECK(crossings > 3);
  CHECK(result["summary"][0]["acceptance"]["mean"] > 0.1);
}

TEST_CASE("Rejections, failed solves and a frozen index are told", "[slow][tiny]") {
  const Sandbox sandbox;
  io::write_gauge(sandbox.path("u.npy"), rough_field({4, 4}, 1, 9));
  const std::string input =
      "task: generate\ngauge: {file: u.npy, beta: 9, sweeps: 0, separation: 1, configurations: 40,"
      " sea.masses: [0.5], trajectory: {steps: 1, gauge_steps: 1, length: 0.9}}\n";
  const Json result = result_with_sea(sandbox, input);
  CHECK(result["summary"][0]["acceptance"]["mean"] < 0.9);
  CHECK(result["summary"][0]["configurations"] == 40);
  CHECK_THAT(result["warnings"].dump(), says("frozen") && !says("named twice"));

  const Words impossible{"--set", "gauge.trajectory.tolerance=1e-13", "--set",
                         "gauge.sea.masses=1e-4"};
  const Outcome failed = sandbox.run(input, impossible);
  CHECK(failed.status == 3);
  CHECK_THAT(failed.err, says("have failed and kept their old links") && says("in a row"));
  CHECK(failed.err.find("in a row") == failed.err.rfind("in a row"));
  CHECK(sandbox.json()["failures"].size() > 1);
  CHECK(sandbox.json()["results"][1]["failed_trajectories"] == 1);
}

TEST_CASE("The Schwinger model has the means of exact determinants", "[slow][tiny]") {
  const Sandbox sandbox;
  struct Case {
    const char *masses, *topology;
    int smearing_steps;
    double plaquette, index_squared;
  };
  // From ../shared/reference, whose errors are at most 0.0006 and 0.003.
  for (const Case& one :
       {Case{"0.2", "free", 0, 0.7009, 0.552}, Case{"0.1, 0.1", "free", 0, 0.7075, 0.260},
        Case{"0.1, 0.1, 0.3", "free", 1, 0.7120, 0.239}, Case{"0.2", "fixed", 0, 0.7339, 0},
        Case{"0.2, 0.2", "fixed", 1, 0.7274, 0}}) {
    const std::string input = fmt::format(
        "task: generate\nlattice: [6, 6]\ngauge:\n  group: U(1)\n  beta: 2\n  sweeps: 30\n"
        "  separation: 5\n  configurations: 120\n  sea: {{masses: [{}], topology: {}}}\n"
        "  smearing: {{steps: {}, rho: 0.125}}\n  trajectory: {{length: 0.6, gauge_steps: 3}}\n",
        one.masses, one.topology, one.smearing_steps);
    CAPTURE(input);
    const Json summary = result_with_sea(sandbox, input)["summary"][0];
    check_mean(summary["plaquette"], one.plaquette, 0.0006, 0.012);
    // A chain that happens to stay at index 0 also finds too small an error for itself. So this
    // spread is that of such pieces of long chains.
    const double spread = 0.13 * std::sqrt(one.index_squared);
    CHECK_THAT(summary["sea_index_squared"]["mean"].get<double>(),
               within(4 * spread, one.index_squared));
  }
}

TEST_CASE("The mean of exp(-delta H) is 1", "[slow][tiny]") {
  const Sandbox sandbox;
  // On smooth fields it does not rest on rare spikes.
  const Json summary = result_with_sea(
      sandbox,
      "task: generate\nlattice: [4, 4]\ngauge: {group: SU(2), beta: 8, sweeps: 30, separation: 4,"
      " configurations: 150, sea.masses: [0.2, 0.2], trajectory: {steps: 1, length: 0.9}}\n")
      ["summary"][0];
  check_mean(summary["exp_minus_delta_h"], 1, 0, 0.04);
  CHECK(summary["acceptance"]["mean"] < 0.95);
}

TEST_CASE("MPI: trajectories and actions with rectangles are the same on several ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string common =
      "task: flow\nflow: {action: symanzik, until: 0.04}\nlattice: [4, 3, 3, 4]\n"
      "gauge: {group: SU(2), beta: 1.5, action: iwasaki, sweeps: 1, start: hot}\n";
  const std::string sea =
      "gauge.sea.masses: 0.5\ngauge.smearing: {type: hex, steps: 1}\n"
      "gauge.trajectory: {length: 0.05, steps: 1, force_tolerance: 1e-10}\n"
      "operator: {clover: 0.5, boundary: [0.3, periodic, antiperiodic, 0.2], flux.xt: 1}\n";
  for (const std::string& input : {common + "ranks: ", common + sea + "ranks: "}) {
    const Json expected = result_with_sea(sandbox, input + "auto", {}, 1)["results"][0];
    for (const auto& [count, blocks] : {std::pair{2, "[2, 1, 1, 1]"}, {4, "[2, 1, 1, 2]"}}) {
      const Json row = result_with_sea(sandbox, input + blocks, {}, count)["results"][0];
      CHECK_THAT(row["energy"][2].get<double>(), within(1e-9, expected["energy"][2]));
      if (row.contains("delta_h"))
        CHECK_THAT(row["delta_h"][0].get<double>(), within(1e-6, expected["delta_h"][0]));
    }
  }
}

TEST_CASE("MPI: crossings and a first rejection are the same on two ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string input = small_sea + "  start: hot\n  sweeps: 2\n  trajectory.steps: 1\n";
  for (const std::string more : {"", "  sea.topology: fixed\n  trajectory.length: 9\n"}) {
    const Json expected = result_with_sea(sandbox, input + more, {}, 1)["results"][0];
    const Json row = result_with_sea(sandbox, input + more, {}, 2)["results"][0];
    CHECK((more.empty() ? row["crossings"] > 0 : row["acceptance"] == 0));
    for (const char* name : {"crossings", "reflections", "sea_index", "acceptance"})
      CHECK(row[name] == expected[name]);
    CHECK_THAT(row["plaquette"].get<double>(), within(1e-6, expected["plaquette"]));
  }
}

}  // namespace overlap::test
