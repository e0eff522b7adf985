#include <csignal>

#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/topology.hpp>
#include <overlap/drivers/run/repeats.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

const std::string timed_field = "lattice: [4, 4]\ngauge: {group: U(1), beta: 5, sweeps: 5}\n";

double sum_of(const Json& parts) {
  double sum = 0;
  for (const double part : parts) {
    CHECK(part >= 0);
    sum += part;
  }
  return sum;
}

/// The rounds that it takes of two rows, whose ratio is off by `noise` in either direction in turn.
int rounds_taken(drivers::AutomaticRepeat& repeat, double noise, double cpu_share = 1) {
  drivers::FieldTimings rows;
  int rounds = 0;
  do {
    drivers::Measurement measurement;
    measurement.cpu_share = cpu_share;
    measurement.seconds = 1 + rounds % 7;  // the machine drifts, but alike for both
    rows[0].add(measurement);
    measurement.seconds *= std::exp(++rounds % 2 == 0 ? noise : -noise);
    rows[1].add(measurement);
  } while (repeat.wants_another(rows, 1, rounds));
  return rounds;
}

}  // namespace

TEST_CASE("Every row has its share of the processor and its parts add up to its time") {
  const Sandbox sandbox;
  for (const std::string task : {"sign", "spectrum", "propagator", "generate", "flow"}) {
    CAPTURE(task);
    const std::string input = timed_field + "spectrum.count: 1\nflow.until: 0.1\ntask: ";
    const bool has_parts = task != "generate" && task != "flow";
    REQUIRE(sandbox.run(input + task, {"--set", task == "sign" ? "repeat=4" : "repeat=1"}).status ==
            0);
    const Json row = sandbox.json()["results"].at(0);
    CHECK((row.at("cpu_share") >= 0 && row["cpu_share"] <= 1));
    CHECK_FALSE(row.contains("predicted_seconds"));
    REQUIRE(row.contains("seconds_by_part") == has_parts);
    if (!has_parts) continue;
    CHECK(row["seconds_by_part"].size() == 5);
    CHECK(sum_of(row["seconds_by_part"]) == Approx(row["seconds"].get<double>()).epsilon(1e-12));
    CHECK(row["seconds_by_part"].at("messages") == 0);
    CHECK(row.contains("cache_misses_level") == row.contains("cache_misses"));
  }
}

TEST_CASE("A comparison of methods counts the bytes of each part and predicts its time") {
  const Sandbox sandbox;
  REQUIRE(
      sandbox
          .run("task: sign\ngauge.file: " + in_source("tests/data/u1_16x16_charge2.npy") +
               "\nsign: {poles: 20, drop_converged: false, approximation: polar, tolerance: 1e-12}"
               "\nscan: {sign.method: [single-pass, two-pass]}")
          .status == 0);
  constexpr double vector = 256 * 2 * sizeof(Complex);
  const Json rows = sandbox.json()["results"];
  for (const Json& row : rows) {
    const bool has_shifts = row["method"] == "single-pass";
    const double iterations = row["iterations"];
    const double sweeps = row["h_applications"];
    CHECK(row["bytes_by_part"]["shifts"] == (has_shifts ? iterations * (4 * 20 + 1) * vector : 0));
    // The links weigh one vector. Two-pass adds to its sum in one sweep of eight.
    CHECK(row["bytes_by_part"]["h"].get<double>() / (sweeps * vector) ==
          Approx(has_shifts ? 4 : 4.25).epsilon(0.02));
    CHECK(row["seconds_by_part"]["h"] > 0);
    CHECK((row["seconds_by_part"]["shifts"] > 0) == has_shifts);
    CHECK((row["predicted_by_part"]["shifts"] > 0) == has_shifts);
    CHECK(sum_of(row["predicted_by_part"]) == Approx(row["predicted_seconds"].get<double>()));
    CHECK(sum_of(row["gb_per_s_by_level"]) > 0);
  }
}

TEST_CASE("Automatic repeats end when the ratios are known or the time is up") {
  drivers::AutomaticRepeat steady(100);
  CHECK(rounds_taken(steady, 0.001) == 5);
  CHECK(steady.shortfall().empty());
  // With a fifth trimmed from either end, 1.96 * 0.1 / (0.6 sqrt n) is 5% at n = 45.
  drivers::AutomaticRepeat noisy(100);
  CHECK(rounds_taken(noisy, 0.1) == Approx(47).margin(5));
  CHECK(noisy.shortfall().empty());
  drivers::AutomaticRepeat hurried(10.5);
  CHECK(rounds_taken(hurried, 0.1) == 10);
  CHECK_THAT(hurried.shortfall(), says("known only to 1") && says("10.5 s"));
  drivers::AutomaticRepeat disturbed(20);
  CHECK(rounds_taken(disturbed, 0.001, 0.9) == 20);
  CHECK_THAT(disturbed.shortfall(), says("too few undisturbed"));
}

TEST_CASE("Automatic repeats write their files and say when their time has run out") {
  const Sandbox sandbox;
  const std::string input = timed_field +
                            "task: sign\nscan.sign.method: [single-pass, two-pass]\n"
                            "output.vector: y.{c}.npy\n";
  REQUIRE(sandbox.run(input).status == 0);
  const std::string vector = sandbox.read("y.1.npy");
  std::filesystem::remove(sandbox.path("y.1.npy"));
  const Outcome outcome = sandbox.run(input + "repeat: auto\nrepeat_within: 0.001");
  REQUIRE(outcome.status == 0);
  CHECK(sandbox.read("y.1.npy") == vector);
  CHECK_THAT(outcome.err, says("repeat: auto has stopped after 1 timing") && says("0.001 s"));
  CHECK_THAT(outcome.out, says("cannot be told"));
  CHECK(sandbox.run(sandbox.json()["input"].dump()).status == 0);
  CHECK(sandbox.run(input + "repeat: auto", {"--resume"}).status == 0);
  CHECK(sandbox.json()["input"]["repeat_within"] == 60);
  CHECK_THAT(sandbox.run(input + "repeat: often").err, says("repeat must be auto or"));
  CHECK_THAT(sandbox.run(input + "scan.repeat_within: [1, 2]").err, says("cannot be scanned"));
}

TEST_CASE("A run beside a busy process is marked and is no other machine", "[slow]") {
  const Sandbox sandbox;
  const std::string processor = std::to_string(detail::processors_of_this_thread().at(0));
  const auto pinned = [&](Words command) {
    command.insert(command.begin(), {"taskset", "-c", processor});
    return sandbox.start(command);
  };
  SKIP_UNLESS(sandbox.wait_for(pinned({"true"})).status == 0, "there is no taskset");
  SKIP_UNLESS(backend().host_memory, "the kernels need no processor of the host");
  sandbox.write("in.yaml",
                "task: sign\nlattice: 8x8x8x8\ngauge: {group: SU(3), start: hot}\n"
                "sign: {method: two-pass, tolerance: 1e-6}\noperator.kappa: 0.15\nrepeat: 3");
  const auto run_as = [&](const std::string& name) {
    return sandbox.wait_for(pinned(Sandbox::overlap_with({"run", "in.yaml", "--json", name})));
  };
  REQUIRE(run_as("quiet.json").status == 0);
  const Words spin{"timeout", "300", "sh", "-c", "while :; do :; done"};
  const std::vector<int> rivals{pinned(spin), pinned(spin)};
  const Outcome busy = run_as("busy.json");
  for (const int rival : rivals) {
    kill(rival, SIGTERM);
    sandbox.wait_for(rival);
  }
  REQUIRE(busy.status == 0);
  CHECK(sandbox.json("busy.json")["results"][0]["cpu_share"] < 0.8);
  CHECK_THAT(busy.out, says("disturbed") && says("3 of 3"));
  REQUIRE(sandbox.overlap({"report", "busy.json", "quiet.json", "--output", "page.html"}).status ==
          0);
  CHECK_THAT(sandbox.read("page.html"), says("the same machine and build") &&
                                            says("3 of 3 timings were disturbed") &&
                                            !says("times as fast"));
}

}  // namespace overlap::test
