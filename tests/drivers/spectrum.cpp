#include <cstring>

#include <overlap/drivers/tasks/presentation.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {

TEST_CASE("The spectrum of a singular H is found though its sign is refused") {
  const Sandbox sandbox;
  const std::string field =
      "lattice: [4, 4]\ngauge: {group: U(1)}\noperator: {kappa: 0.25, boundary: [periodic, "
      "periodic]}\n";
  for (const char* more : {"", "\nsign: {deflate: 2, tolerance: 1e-300, method: dense}"}) {
    REQUIRE(sandbox.run(field + "task: spectrum\nspectrum: {operator: kernel, count: 4}" + more)
                .status == 0);
    const Json row = sandbox.json()["results"][0];
    for (int i = 0; i < 4; ++i)
      CHECK_THAT(std::abs(row["eigenvalues"][i].get<double>()),
                 within(1e-8, i < 2 ? 0 : std::sqrt(0.5)));
    CHECK(row["lambda_max"].get<double>() == Approx(2).epsilon(1e-3));
  }
  for (const char* task : {"task: kernel", "task: generate"})
    CHECK(sandbox.run(field + task).status == 0);
  for (const char* task :
       {"task: sign", "task: sign\nsign.deflate: 2", "task: spectrum", "task: propagator"}) {
    const Outcome outcome = sandbox.run(field + task);
    CHECK(outcome.status == 3);
    CHECK_THAT(outcome.err, says("singular"));
  }
}

TEST_CASE("Spectra and propagators choose their sign function unless a rational one is asked for") {
  const Sandbox sandbox;
  const std::string field = "lattice: [8, 8]\ngauge: {group: U(1), beta: 2, sweeps: 5}\n";
  const auto chosen = [&](const std::string& input) {
    REQUIRE(sandbox.run(field + input).status == 0);
    const Json sign = sandbox.json()["input"]["sign"];
    return Json{sign["method"], sign["precision"], sign["deflate"]};
  };
  CHECK(chosen("task: sign") == Json{"two-pass", "double", 0});
  CHECK(chosen("task: spectrum") == Json{"auto", "mixed", "auto"});
  CHECK(sandbox.json()["results"][0]["deflated"] > 0);
  CHECK(chosen("task: propagator\nsign.method: lanczos") == Json{"lanczos", "mixed", "auto"});
  CHECK(chosen("task: spectrum\nsign: {method: two-pass, memory: 6200}") ==
        Json{"two-pass", "double", "auto"});
  CHECK(chosen("task: propagator\nsign.poles: auto") == Json{"two-pass", "mixed", 0});
  for (const std::string key :
       {"poles: 20", "approximation: polar", "scale: auto", "stop: error", "drop_converged: false"})
    CHECK(chosen("task: spectrum\nsign." + key) == Json{"two-pass", "double", 0});
}

TEST_CASE("The columns repeat sign.range and a wrong one gives no wrong result") {
  const Sandbox sandbox;
  const std::string input =
      "task: sign\nlattice: [8, 8]\ngauge: {group: U(1), beta: 2, sweeps: 5}\n";
  REQUIRE(sandbox.run(input + "sign.range: [0.001, 3.5]").status == 0);
  const Json row = sandbox.json()["results"][0];
  CHECK(Json{row["lambda_min"], row["lambda_max"], row["setup_h_applications"]} ==
        Json{0.001, 3.5, 0});
  CHECK(sandbox.run(input + "sign.range: [1, 3.5]").status == 3);
  CHECK(sandbox.run(input + "sign.range: [3.5, 1]").status == 2);
  // These find the range anyway.
  for (const char* way : {"sign.deflate=2", "sign.method=dense"}) {
    const Outcome outcome = sandbox.run(input + "sign.range: [1, 3.5]", {"--set", way});
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, says("sign.range is wrong"));
  }
}

TEST_CASE("Densities are written in the order of arrays and give the ipr") {
  const Sandbox sandbox;
  const std::string input =
      "task: spectrum\nlattice: [4, 6]\ngauge: {group: SU(2), beta: 4, sweeps: 3}\noutput: "
      "{density: rho.npy, vector: v.npy}\n";
  REQUIRE(sandbox.run(input + "spectrum: {count: 3, operator: kernel}").status == 0);
  const std::string bytes = sandbox.read("rho.npy");
  CHECK_THAT(bytes.substr(0, 128), says("'<f8'") && says("(3, 6, 4)"));
  std::vector<double> rho(72);
  REQUIRE(bytes.size() == 128 + rho.size() * sizeof(double));
  std::memcpy(rho.data(), &bytes[128], rho.size() * sizeof(double));
  const Vector v = read_array(sandbox.path("v.npy"));
  std::vector<double> ipr(3);
  for (std::size_t i = 0; i < rho.size(); ++i) {
    double expected = 0;
    for (std::size_t k = 0; k < 4; ++k) expected += std::norm(v[4 * i + k]);
    CHECK_THAT(rho[i], within(1e-15, expected));
    ipr[i / 24] += 24 * expected * expected;
  }
  for (int mode = 0; mode < 3; ++mode)
    CHECK(sandbox.json()["results"][0]["ipr"][mode].get<double>() == Approx(ipr[mode]));
  CHECK(sandbox.run(input, {"--set", "task=sign"}).status == 2);
  CHECK(sandbox.run(input + "gauge.configurations: 2", {"--set", "output.vector=null"}).status ==
        2);
}

TEST_CASE("A search starts from the modes of a file and refuses those of another field", "[slow]") {
  const Sandbox sandbox;
  const std::string field =
      "task: spectrum\nlattice: 8x8\ngauge: {group: U(1), beta: 3, sweeps: 9}\n";
  for (const std::string modes : {"spectrum.operator: kernel\n", "sign.deflate: 0\n"}) {
    REQUIRE(sandbox.run(field + modes + "output.vector: v0.lime").status == 0);
    const Json first = sandbox.json()["results"][0];
    const std::string again = field + modes + "spectrum.file: 'v{n}.lime'";
    REQUIRE(sandbox.run(again).status == 0);
    const Json second = sandbox.json()["results"][0];
    CHECK(second["h_applications"] < first["h_applications"]);
    for (int i = 0; i < 4; ++i)
      CHECK_THAT(second["eigenvalues"][i].get<double>(), within(2e-8, first["eigenvalues"][i]));
    const Outcome outcome = sandbox.run(again, {"--set", "gauge.seed=2"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says("v0.lime: "));
  }
}

TEST_CASE("An ensemble's summary has the spectral density and ipr and susceptibility") {
  // The magnitudes are 0, 0.1, 0.1, 0.5 and 0.2, 0.2, 0.4, 0.4, so that one bin ends at 0.4.
  const Json result = Json::parse(R"({"input": {}, "results": [
    {"combination": 0, "lattice": [2, 5], "plaquette": 1, "index": -1, "zero_modes": 1,
     "eigenvalues": [0, 0.01, 0.01, 0.25], "ipr": [7, 3, 3, 9]},
    {"combination": 0, "lattice": [2, 5], "plaquette": 1, "index": 0, "zero_modes": 0,
     "eigenvalues": [0.04, 0.04, 0.16, 0.16], "ipr": [1, 1, 9, 9]}]})");
  const Json summary = drivers::summarise(result).at(0);
  CHECK(summary["susceptibility"]["mean"].get<double>() == Approx(0.05));
  CHECK(summary["susceptibility"]["error"].get<double>() == Approx(0.05));
  CHECK(summary["zero_mode_ipr"]["mean"] == 7);
  REQUIRE(summary["bin_to"].size() == 1);
  CHECK(summary["bin_to"][0].get<double>() == Approx(0.4));
  CHECK(summary["spectral_density"][0]["mean"].get<double>() == Approx(2 / (10 * 0.4)));
  CHECK(summary["ipr"][0] == Json{{"mean", 2}, {"error", 1}, {"tau_int", 0.5}});

  const Sandbox sandbox;
  const Outcome outcome = sandbox.run(
      "task: spectrum\nlattice: [6, 6]\ngauge: {group: U(1), beta: 2, sweeps: 5, configurations: "
      "4}",
      {"--report", "page.html"});
  CHECK_THAT(outcome.out, says("susceptibility") && says("spectral_density"));
  CHECK_THAT(sandbox.read("page.html"), says("susceptibility") && says("<title>Spectral density") &&
                                            says("<title>Inverse participation"));
}

TEST_CASE("The summary has the ratio of level spacings and takes tiny pairs for what they are") {
  // The distinct levels are 1e-6, 0.1, 0.3 and 0.4, and those between have ratios near 1/2.
  const Json row = Json::parse(R"({"combination": 0, "lattice": [2, 5], "plaquette": 1, "index": 1,
    "zero_modes": 3, "resolved_zero_modes": 1, "polyakov_loop": [0.3, -0.4],
    "eigenvalues": [0, 1e-12, 1e-12, 0.01, 0.01, 0.09, 0.09, 0.16],
    "magnitudes": [0, 1e-6, 1e-6, 0.1, 0.100000001, 0.3, 0.3, 0.4],
    "magnitude_errors": [0, 1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1e-9]})");
  const Json summary =
      drivers::summarise({{"input", Json::object()}, {"results", {row, row}}}).at(0);
  REQUIRE(summary["bin_to"].size() == 2);
  CHECK(summary["spectral_density"][0]["mean"].get<double>() == Approx(4 / (10 * 0.2)));
  CHECK(summary["spacing_ratio"][0]["mean"].get<double>() ==
        Approx((0.1 - 1e-6) / 0.2).epsilon(1e-7));
  CHECK(summary["spacing_ratio"][1]["mean"].get<double>() == Approx(0.5));
  CHECK(summary["polyakov_loop_modulus"]["mean"].get<double>() == Approx(0.5));
}

TEST_CASE("The paper's experiment with two-pass takes at most 40 vectors in all", "[slow]") {
  const Sandbox sandbox;
  REQUIRE(sandbox
              .overlap({"run", in_source("inputs/paper.yaml"), "--set", "repeat=1", "--set",
                        "scan.sign.method=two-pass", "--json", "out.json"})
              .status == 0);
  CHECK(sandbox.json()["results"].at(0)["work_vectors"] <= 40);
}

}  // namespace overlap::test
