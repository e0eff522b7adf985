#include <chrono>
#include <csignal>
#include <thread>

#include "support/catch.hpp"
#include "support/gauge_bytes.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

const std::string long_input =
    "task: sign\nlattice: [8, 8]\ngauge: {group: SU(2), beta: 5, sweeps: 20, separation: 10, "
    "configurations: 60}\n"
    "scan: {sign.poles: [2, auto]}\noutput: {gauge: 'u.{n}.npy', vector: 'y.{n}.{c}.npy'}";

Json without_timings(Json result) {
  for (Json& row : result["results"]) {
    for (const char* column :
         {"seconds", "seconds_all", "seconds_by_part", "cpu_share", "predicted_seconds",
          "predicted_by_part", "gb_per_s_by_level", "setup_seconds", "peak_bytes", "cycles",
          "cache_misses", "cache_misses_level"})
      row.erase(column);
  }
  return {result["results"], result["summary"], result["warnings"], result["complete"]};
}

/// Resumes the run and signals it as soon as a file has appeared.
Outcome signal_at(const Sandbox& sandbox, const std::string& file, int signal) {
  const int process =
      sandbox.start(Sandbox::overlap_with({"run", "in.yaml", "--json", "out.json", "--resume"}));
  for (int waited = 0; !sandbox.has(file) && waited < 600000; ++waited)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  kill(process, signal);
  return sandbox.wait_for(process);
}

}  // namespace

TEST_CASE("A run killed at several points resumes to the results of an unbroken one") {
  const Sandbox unbroken;
  REQUIRE(unbroken.run(long_input).status == 0);
  const Sandbox broken;
  broken.write("in.yaml", long_input);
  for (const std::string file : {"u.0.npy", "y.2.0.npy", "y.4.1.npy", "u.7.npy"})
    CHECK(signal_at(broken, file, SIGKILL).status == -SIGKILL);
  for (const auto& [file, signal] :
       {std::pair{"u.20.npy", SIGINT}, std::pair{"u.36.npy", SIGTERM}}) {
    const Outcome stopped = signal_at(broken, file, signal);
    CHECK(stopped.status == 1);
    CHECK_THAT(stopped.err, says("--resume"));
  }
  const Json partial = broken.json();
  CHECK(partial["complete"] == false);
  CHECK(partial["results"].size() >= 72);

  const Outcome changed = broken.run(long_input, {"--resume", "--set", "gauge.beta=5.1"});
  CHECK(changed.status == 2);
  CHECK_THAT(changed.err, says("gauge.beta"));
  CHECK(broken.json() == partial);

  REQUIRE(broken.run(long_input, {"--resume"}).status == 0);
  CHECK(broken.json()["results"][0] == partial["results"][0]);
  CHECK((without_timings(broken.json()) == without_timings(unbroken.json())));
  for (const std::string file : {"u.59.npy", "y.2.0.npy", "y.59.1.npy"})
    CHECK((broken.read(file) == unbroken.read(file)));
}

TEST_CASE("One bad file in an ensemble is recorded and can be made up for") {
  const Sandbox sandbox;
  const auto field = [](int seed) {
    return npy_bytes(rough_field({4, 4}, 1, 3, seed).to_array(), {4, 4, 2, 1, 1});
  };
  sandbox.write("u.1.npy", field(1));
  sandbox.write("u.2.npy", field(2).substr(0, 200));
  sandbox.write("u.10.npy", field(3));
  const std::string input = "task: sign\ngauge: {file: u.*.npy}";
  const Outcome outcome = sandbox.run(input);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, says("u.2.npy: is truncated"));
  CHECK(sandbox.json()["results"].size() == 2);
  CHECK(sandbox.json()["failures"].at(0)["configuration"] == 1);

  sandbox.write("u.2.npy", field(2));
  CHECK(sandbox.run(input, {"--resume"}).status == 0);
  CHECK(sandbox.json()["summary"][0]["configurations"] == 3);
  CHECK(sandbox.json()["warnings"].empty());
  sandbox.write("u.1.npy", field(4));
  CHECK_THAT(sandbox.run(input, {"--resume"}).err, says("u.1.npy has changed"));

  CHECK(sandbox.run(input + "\nscan: {sign.max_iterations: [1, 1000]}").status == 3);
  CHECK(sandbox.json()["results"].size() == 3);
}

TEST_CASE("A full disk is an error and leaves the earlier file whole") {
  SKIP_UNLESS(*mpi_launcher == '\0', "MPI cannot start under a limit on file size");
  const Sandbox sandbox;
  sandbox.write("in.yaml", "task: generate\nlattice: [8, 8]\ngauge: {group: SU(2)}");
  for (const std::string option : {"--set=output.gauge=kept.npy", "--json=kept.npy"}) {
    sandbox.write("kept.npy", "earlier");
    const Outcome outcome =
        sandbox.wait_for(sandbox.start(Sandbox::overlap_with({"run", "in.yaml", option}), 1100));
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, says("cannot write") && says("kept.npy"));
    CHECK(sandbox.read("kept.npy") == "earlier");
    CHECK(std::distance(std::filesystem::directory_iterator(sandbox.path("")), {}) == 4);
  }
}

}  // namespace overlap::test
