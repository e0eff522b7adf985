// Inputs on which version 1.1.0 gave a wrong value or none. The right ones are from dense matrices.
#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

struct AwkwardRuns : Sandbox {
  /// The first row, on a field of tests/data/awkward if one is named.
  Json row(const std::string& field, const std::string& input, const Words& options = {}) const {
    const std::string file =
        field.empty() ? ""
                      : "gauge.file: " + in_source("tests/data/awkward/" + field + ".npy") + "\n";
    const Outcome outcome = run(file + input, options);
    CAPTURE(input, outcome.err);
    REQUIRE(outcome.status == 0);
    return json()["results"].at(0);
  }
  std::string warnings() const { return json()["warnings"].dump(); }
};

double size_of(const Json& row, int mode) {
  return std::abs(row["eigenvalues"].at(mode).get<double>());
}

const std::string close_modes_of_h =
    "task: spectrum\noperator: {kappa: 0.49401030217837394, boundary: [0, 0, 0]}\n"
    "spectrum: {count: 4, operator: kernel}";

}  // namespace

TEST_CASE_METHOD(AwkwardRuns,
                 "A zero mode beside a tiny pair is found at any count and tolerance") {
  for (const char* change : {"spectrum.count=1", "spectrum.tolerance=1e-3"})
    CHECK(row("lost-zero-mode", "task: spectrum", {"--set", change})["index"] == -1);
  CHECK_THAT(warnings(), says("zero_modes counts") && says("index is not in doubt"));
  CHECK(json()["results"][0]["resolved_zero_modes"] == 1);

  const Json found = row("lost-zero-mode", "task: spectrum\nspectrum.count: 2");
  CHECK(Json{found["index"], found["zero_modes"], found["magnitudes"][0]} == Json{-1, 1, 0.0});
  CHECK_THAT(size_of(found, 1), within(1e-12, 1.42909e-7));
  CHECK(warnings() == "[]");
}

TEST_CASE_METHOD(AwkwardRuns, "The claims of a store of version 1.1.0 are checked again") {
  std::filesystem::copy(in_source("tests/data/awkward/store-1.1.0"), path("modes"));
  const std::string input = "task: spectrum\nspectrum.count: 2\nstore: modes";
  const Json checked = row("lost-zero-mode", input);
  CHECK(checked["index"] == -1);
  CHECK(checked["modes_reused"] > 0);
  const Json again = row("lost-zero-mode", input);
  CHECK(again["index"] == -1);
  CHECK(4 * again["h_applications"].get<int>() < checked["h_applications"]);
  CHECK_THAT(size_of(row("kernel-cluster", close_modes_of_h + "\nstore: modes"), 3),
             within(1e-8, 0.01197921));
  CHECK(warnings() == "[]");
}

TEST_CASE_METHOD(AwkwardRuns, "Close levels are neither skipped nor refused") {
  CHECK_THAT(size_of(row("kernel-cluster", close_modes_of_h), 3), within(1e-8, 0.01197921));
  const std::string free = "task: spectrum\ngauge: {group: U(1)}\n";
  const Json twisted =
      row("", free + "lattice: [6, 4]\noperator.boundary: [-0.0009, 0.9991]\nspectrum.count: 8");
  CHECK_THAT(size_of(twisted, 7), within(1e-8, 0.40887897));
  const Json of_h = row("", free +
                                "lattice: [6, 8]\noperator.boundary: [0.0005, 1]\nspectrum: "
                                "{count: 6, operator: kernel}");
  for (int i = 0; i < 6; ++i)
    CHECK_THAT(size_of(of_h, i), within(1e-10, i < 4 ? 1.0000000026 : 1.0000000212));
  const Json flux = row("uniform-flux", "task: spectrum");
  CHECK(flux["index"] == -3);
  CHECK_THAT(size_of(flux, 3), within(1e-8, 0.14424418));
  const Json few = row("", free +
                               "lattice: [2, 2, 2, 2]\noperator: {kappa: 0.155, boundary: [0, 0, "
                               "0, 0]}\nspectrum.count: 2");
  CHECK(Json{few["index"], few["zero_modes"], few["resolved_zero_modes"]} == Json{0, 4, 4});
}

TEST_CASE_METHOD(AwkwardRuns, "A tiny mode of H is deflated without being asked for") {
  const Json found = row("tiny-kernel-mode",
                         "task: propagator\noperator: {kappa: 0.33143211398803685, boundary: "
                         "[0.14868325521893588, 0.37200715916476224]}");
  CHECK(found["deflated"] > 0);
  CHECK_THAT(found["pion"][0][0].get<double>(), within(1e-7, 2.4637337));
}

TEST_CASE_METHOD(AwkwardRuns, "A propagator goes on without a deflation that does not fit",
                 "[slow]") {
  // The lowest eigenvalue comes 48 times in each chirality.
  const std::string input =
      "task: propagator\nlattice: [4, 4, 4]\noperator.boundary: [1, 1, 1]\nsign.deflate: 0\n"
      "gauge.group: SU(3)\n";
  const Json expected = row("", input);
  const Json found = row("", input + "propagator: {deflate: 2, memory: 550 kB}");
  CHECK(found["overlap_deflated"] == 0);
  CHECK_THAT(warnings(), says("without deflation") && says("memory allowed"));
  CHECK(found["pion"][0][2].get<double>() ==
        Approx(expected["pion"][0][2].get<double>()).epsilon(1e-7));
  CHECK(row("", input + "propagator.deflate: 2")["overlap_deflated"] == 2);
}

TEST_CASE_METHOD(AwkwardRuns,
                 "The errors of the nucleon and the condensate hold where terms cancel", "[slow]") {
  const Json nucleon = row("nucleon",
                           "task: propagator\npropagator: {masses: [1e-6], source: {site: [1, 1, "
                           "1, 1]}, correlators: [nucleon], deflate: 60}");
  CHECK_THAT(nucleon["nucleon"][0][0].get<double>(),
             within(nucleon["nucleon_error"][0][0], 5.997780e-7));
  const auto condensate_error = [&](const std::string& slice_tolerance) {
    const Json found =
        row("condensate",
            "task: propagator\npropagator: {masses: [1e-6], tolerance: 1e-6, deflate: 16, "
            "source: {type: gaussian, site: [1, 2, 2, 0], steps: 3, alpha: 1.287901859536108}, "
            "slice_tolerance: " +
                slice_tolerance + "}");
    const double error = found["condensate_error"][0];
    CHECK_THAT(found["condensate"][0].get<double>(), within(error, 1.412e-6));
    return error;
  };
  CHECK(condensate_error("1e-4") < 0.005 * 1.412e-6);
  condensate_error("none");
  CHECK_THAT(warnings(), says("the condensate may be off"));
}

}  // namespace overlap::test
