#include "support/program.hpp"

#include <sstream>

#include <overlap/core/runtime/runtime.hpp>

#include "support/catch.hpp"
#include "support/gauge_bytes.hpp"

namespace overlap::test {
namespace {

const std::string tiny_field = "lattice: [4, 4]\ngauge: {group: SU(2), beta: 6, sweeps: 3}\n";

Words missing_from(const Json& object, const Words& names) {
  Words missing;
  std::copy_if(names.begin(), names.end(), std::back_inserter(missing),
               [&](const std::string& name) { return !object.contains(name); });
  return missing;
}

}  // namespace

TEST_CASE("The paper's experiment gives the same eigenvalues by both methods", "[slow]") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.overlap(
      {"run", in_source("inputs/paper.yaml"), "--set", "repeat=1", "--json", "out.json"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, says("Eigenvalues"));
  const Json rows = sandbox.json()["results"];
  // The printed ratios, to their three digits, are those of the rows; the paper's
  // stands beside them.
  std::istringstream ratios(
      outcome.out.substr(outcome.out.find('\n', outcome.out.find("memory_ratio"))));
  for (const char* column : {"work_bytes", "seconds"}) {
    double printed = 0;
    ratios >> printed;
    CHECK(printed ==
          Approx(rows[1][column].get<double>() / rows[0][column].get<double>()).epsilon(6e-3));
  }
  double in_the_paper = 0;
  ratios >> in_the_paper;
  CHECK(in_the_paper == 0.7);
  // Two-pass repeats the sweeps of single-pass, and stops no later.
  CHECK(rows[1]["h_applications"].get<double>() / rows[0]["h_applications"].get<double>() ==
        Approx(2).margin(0.1));
  CHECK(rows[0]["sign_work_vectors"].get<double>() == Approx(66).margin(0.1));
  CHECK(rows[1]["sign_work_vectors"].get<double>() == Approx(3).margin(0.1));
  for (int i = 0; i < 8; ++i)
    CHECK_THAT(rows[0]["eigenvalues"].at(i).get<double>(),
               within(1e-9, rows[1]["eigenvalues"].at(i)));
}

TEST_CASE("Each input under inputs runs on a user's small field", "[slow]") {
  const Sandbox sandbox;
  sandbox.write("mine.npy", npy_bytes(rough_field({4, 4}, 2, 8).to_array(), {4, 4, 2, 2, 2}));
  sandbox.write("qcd.npy",
                npy_bytes(rough_field({2, 2, 2, 4}, 3, 8).to_array(), {4, 2, 2, 2, 4, 3, 3}));
  for (const auto& input : std::filesystem::directory_iterator(in_source("inputs"))) {
    const std::string name = input.path().stem();
    const bool needs_qcd = name == "hadrons" || name == "index" || name == "smearing";
    const Outcome outcome = sandbox.overlap(
        {"run", input.path(), "--set", needs_qcd ? "gauge.file=qcd.npy" : "gauge.file=mine.npy",
         "--set", "repeat=1", "--set", "output=null", "--json", "out.json"});
    CAPTURE(input.path(), outcome.err);
    REQUIRE(outcome.status == 0);
    CHECK(sandbox.json()["results"].at(0)["lattice"] ==
          (needs_qcd ? Json{2, 2, 2, 4} : Json{4, 4}));
  }
}

TEST_CASE("Each task writes its columns and an input that runs again") {
  const Sandbox sandbox;
  const Words of_sign_function{"lambda_min", "lambda_max",        "method",
                               "poles",      "h_applications",    "work_vectors",
                               "work_bytes", "working_set_bytes", "cache_level"};
  for (const auto& [task, columns] : std::vector<std::pair<std::string, Words>>{
           {"sign", {"iterations", "error_bound"}},
           {"spectrum", {"sign_work_vectors", "eigenvalues", "residuals", "chiralities", "index"}},
           {"propagator", {"sign_work_vectors", "masses", "pion", "residual", "iterations"}}}) {
    REQUIRE(
        sandbox
            .run(tiny_field + "repeat: 2\nscan: {sign.deflate: [0, 2]}", {"--set", "task=" + task})
            .status == 0);
    const Json result = sandbox.json();
    const Json& row = result["results"].at(1);
    CHECK(missing_from(result["machine"], {"backend", "threads", "ranks", "simd_lanes", "processor",
                                           "cache_bytes", "compiler", "kokkos", "version"})
              .empty());
    CHECK(missing_from(row, {"configuration", "lattice", "group", "plaquette", "seconds",
                             "setup_seconds", "peak_bytes", "sign.deflate"})
              .empty());
    CHECK(missing_from(row, of_sign_function).empty());
    CHECK(missing_from(row, columns).empty());
    CHECK(row.contains("cache_misses") != row.contains("counters_absent"));
    CHECK(row["seconds_all"].size() == 2);
    REQUIRE(sandbox.run(result["input"].dump()).status == 0);
    CHECK(sandbox.json()["input"] == result["input"]);
    CHECK(sandbox.json()["results"][1]["h_applications"] == row["h_applications"]);
  }
}

TEST_CASE("The program turns the reference source into the reference sign vector") {
  const Sandbox sandbox;
  Vector stack = read_array(in_source("tests/data/su3_3x4x2x5.source.npy"));
  Vector expected = read_array(in_source("tests/data/su3_3x4x2x5.sign.npy"));
  stack.resize(2 * stack.size());
  expected.resize(stack.size());
  sandbox.write("b.npy", npy_bytes(stack, {2, 5, 2, 4, 3, 4, 3}));
  REQUIRE(sandbox
              .run("task: sign\nsource: {file: b.npy}\noutput: {vector: y.npy}",
                   {"--set", "gauge.file=" + in_source("tests/data/su3_3x4x2x5.npy")})
              .status == 0);
  CHECK_THAT(sandbox.read("y.npy").substr(0, 128), says("(2, 5, 2, 4, 3, 4, 3)"));
  CHECK(relative_distance(read_array(sandbox.path("y.npy")), expected) < 1e-10);
}

TEST_CASE("Warnings reach the terminal and the JSON") {
  const Sandbox sandbox;
  for (const Words& doubt :
       std::vector<Words>{{"sign: {poles: 2}", "poles would do"},
                          {"operator: {kappa: 0.1}", "one massless fermion"}}) {
    const Outcome outcome = sandbox.run(tiny_field + "task: sign\n" + doubt[0]);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, says(doubt[1]));
    CHECK_THAT(sandbox.json()["warnings"].at(0).get<std::string>(), says(doubt[1]));
  }
}

TEST_CASE("Failures have their status and their cause and leave no results") {
  const Sandbox sandbox;
  for (const Words& failure : std::vector<Words>{
           {"3", "sign: {tolerance: 1e-17}", "rounding"},
           {"3", "sign: {max_iterations: 2}", "max_iterations"},
           {"2", "sign: {memory: 1 kB}", "no method fits"},
           {"2", "source: {site: [4, 0]}", "in.yaml:4: source.site lies outside"},
           {"2",
            "scan: {operator.boundary: [[periodic, periodic], [periodic, periodic, periodic]]}",
            "needs 2 entries"},
           {"2", "output: {vector: nowhere/y.npy}", "does not exist"},
           {"2", "output: {vector: in.yaml}", "never overwritten"},
           {"2", "source.file: b.npy\nscan.source.type: [random]\noutput.vector: b.npy",
            "never overwritten"},
           {"2", "output: {gauge: a.nersc}", "use .npy"},
           {"2", "output: {vector: y.npy}\nscan: {sign.poles: [8, 9]}", "{c}"},
           {"2", "source: {file: none.npy}", "none.npy: cannot be opened"},
           {"2", "scan: {lattice: [4x4, 900x900x900x900]}", "of memory"}}) {
    const Outcome outcome = sandbox.run(tiny_field + "task: sign\n" + failure[1]);
    CAPTURE(failure[1]);
    CHECK(std::to_string(outcome.status) == failure[0]);
    CHECK_THAT(outcome.err, says(failure[2]));
    CHECK(outcome.out.empty());
    CHECK_FALSE(sandbox.has("out.json"));
  }
  CHECK(sandbox.overlap({"run", "in.yaml", "--jsn", "x"}).status == 2);
  CHECK(sandbox.overlap({}).status == 2);
  CHECK_THAT(sandbox.overlap({"--help"}).out, says("inspect"));
}

TEST_CASE("A propagator with too few poles is judged on an accurate sign function") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.run(tiny_field + "task: propagator\nsign: {poles: 3}");
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, says("true residual") && says("too few poles"));
  REQUIRE(
      sandbox.run(tiny_field + "task: propagator\nsign: {poles: 3}\npropagator: {tolerance: 0.3}")
          .status == 0);
  CHECK(sandbox.json()["results"][0]["residual"] <= 0.3);
}

TEST_CASE("The program adds its key to an error that names the library's argument") {
  const Sandbox sandbox;
  std::string bytes = milc_bytes(rough_field({2, 2, 2, 4}, 3, 5), true, true);
  bytes.back() ^= 1;
  sandbox.write("u.dat", bytes);
  for (const Words& wrong : std::vector<Words>{{"", "gauge.verify"},
                                               {"gauge.group: U(1)", "gauge.group"},
                                               {"lattice: 2x2", "lattice"},
                                               {"ranks: [1, 1, 1, 2]", "ranks"}}) {
    const Outcome outcome = sandbox.run("task: sign\ngauge.file: u.dat\n" + wrong[0]);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says("(see the key " + wrong[1] + ")"));
  }
}

TEST_CASE("A lattice that cannot fit under a memory cap is refused with its size") {
  const Sandbox sandbox;
  constexpr long cap = 1L << 30U;
  SKIP_UNLESS(
      backend().host_memory &&
          sandbox.wait_for(sandbox.start(Sandbox::overlap_with({"--version"}), 0, cap)).status == 0,
      "this build cannot start under a cap");
  sandbox.write("in.yaml", "task: sign\nlattice: 32x32x32x32\ngauge: {group: SU(3)}");
  const Outcome outcome =
      sandbox.wait_for(sandbox.start(Sandbox::overlap_with({"run", "in.yaml"}), 0, cap));
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, says("need 1.24 GB of memory"));
}

TEST_CASE("Generate converts a file and inspect describes it") {
  const Sandbox sandbox;
  sandbox.write("a.dat", milc_bytes(rough_field({2, 2, 2, 4}, 3, 5), true, true));
  REQUIRE(sandbox.run("task: generate\ngauge: {file: a.dat}\noutput: {gauge: b.ildg}").status == 0);
  REQUIRE(sandbox.overlap({"inspect", "b.ildg", "--json", "facts.json"}).status == 0);
  const Json facts = sandbox.json("facts.json");
  CHECK(facts["file_format"] == "ILDG");
  CHECK(facts["checksum"] == "ok");
  CHECK(facts["lattice"] == Json{2, 2, 2, 4});
  CHECK_THAT(facts["plaquette"].get<double>(),
             within(1e-15, sandbox.json()["results"][0]["plaquette"]));
  CHECK(sandbox.overlap({"inspect", "b.ildg", "--json", "b.ildg"}).status == 2);
}

TEST_CASE("A generated field has the same bits on any number of threads") {
  const Sandbox sandbox;
  sandbox.write("in.yaml",
                "task: generate\nlattice: [4, 4, 4, 5]\ngauge: {group: SU(3), start: hot, beta: "
                "5.5, sweeps: 2}\noutput: {gauge: u.npy}");
  Words fields;
  for (const std::string threads : {"1", "3"}) {
    REQUIRE(sandbox
                .wait_for(sandbox.start({"env", "OMP_NUM_THREADS=" + threads,
                                         Sandbox::overlap_with({})[0], "run", "in.yaml"}))
                .status == 0);
    fields.push_back(sandbox.read("u.npy"));
  }
  CHECK((fields[0] == fields[1]));
}

}  // namespace overlap::test
