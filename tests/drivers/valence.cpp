#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/spinor_file.hpp>
#include <overlap/drivers/tasks/summary.hpp>
#include <overlap/operators/gauge/flux.hpp>
#include <overlap/operators/gauge/gauge_fixing.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

Json result_of_valence(const Sandbox& sandbox, const std::string& input, const Words& options = {},
                       int ranks = 0) {
  const Outcome outcome = sandbox.run(input, options, ranks);
  CAPTURE(input, outcome.err);
  REQUIRE(outcome.status == 0);
  return sandbox.json();
}

Complex value_in(const Json& entry, std::size_t t) {
  return {entry.at("re").at(t), entry.at("im").at(t)};
}

void check_same_two_points(const Json& row, const Json& expected) {
  for (const char* column : {"two_point", "nucleon_two_point"}) {
    REQUIRE(member(row, column).size() == member(expected, column).size());
    for (std::size_t k = 0; k < member(row, column).size(); ++k) {
      const Json& one = row[column][k];
      const Json& other = expected[column][k];
      for (std::size_t t = 0; t < one["re"].size(); ++t)
        CHECK(std::abs(value_in(one, t) - value_in(other, t)) <=
              one["error"][t].get<double>() + other["error"][t].get<double>());
    }
  }
}

double mean_in(const Json& estimate) { return estimate.at("mean"); }
double error_in(const Json& estimate) { return estimate.at("error"); }

}  // namespace

TEST_CASE("The valence keys give the columns of dense diagonalisation") {
  const Sandbox sandbox;
  const GaugeField thin = rough_field({4, 3}, 2, 6);
  io::write_gauge(sandbox.path("u.npy"), thin);
  const Json row = result_of_valence(
      sandbox,
      "task: propagator\ngauge: {file: u.npy, fix.type: coulomb, smearing.steps: 1}\n"
      "operator: {rho: 0.8, flux: {xy: 1}, normalisation: rho, clover: 1}\noutput: {gauge: "
      "fixed.npy, vector: s.npy}\n"
      "propagator:\n  masses: [0.2, 1.2]\n  sources: 2\n  source: {type: wall, steps: 3}\n"
      "  two_point: {gammas: [[GT*G5, g5], [1, gx]], masses: all, momenta: [[0], [-1]], sinks: "
      "[gaussian, wall]}")["results"][0];
  const GaugeField fixed = io::read_gauge(sandbox.path("fixed.npy")).field;
  CHECK(row["gauge_divergence"] < 1e-12);
  CHECK(gauge_quality(fixed, GaugeCondition::coulomb).divergence < 1e-12);
  CHECK(row["gauge_functional"].get<double>() ==
        Approx(gauge_quality(fixed, GaugeCondition::coulomb).functional));

  WilsonParameters parameters = WilsonParameters::defaults(2);
  parameters.kappa = 1 / 2.4;
  parameters.clover = 1;
  const WilsonOperator h(with_flux(smeared(fixed, {"stout", 1}), {1}), parameters);
  const Matrix massless = dense_overlap(h, 0);
  REQUIRE(row["two_point"].size() == 32);
  CHECK(row["two_point"][0]["sink"] == "gt g5");
  for (const Json& entry : row["two_point"]) {
    const TwoPoint kind{{entry["sink"], entry["source"]},
                        {},
                        {entry["momentum"][0]},
                        entry["sink_smearing"] == "wall" ? Sink::wall : Sink::gaussian,
                        {},
                        {}};
    Vector expected(3);
    for (const Json& site : row["source_sites"]) {
      const SourceSettings source{SourceType::wall, {site[0], site[1]}, 3};
      const auto quark = [&](int i) {
        return dense_improved(massless, entry["masses"][i].get<double>() / 1.6) *
               dense_source(h, source);
      };
      const Vector own = dense_two_point(h, quark(0), quark(1), kind, source);
      for (int t = 0; t < 3; ++t) expected[t] += own[t] / (2 * 1.6 * 1.6);
    }
    for (int t = 0; t < 3; ++t)
      CHECK(std::abs(value_in(entry, t) - expected[t]) <= entry["error"][t].get<double>());
  }
  // The last mass and position.
  const Vector file = read_array(sandbox.path("s.npy"));
  REQUIRE(file.size() == 2 * 2 * 4 * 48);
  Matrix s(48, 4);
  add_multiple(s, 1 / 1.6,
               inverse(dense_overlap(h, 0.75)) *
                   dense_source(h, {SourceType::wall, {0, row["source_sites"][1][1]}}));
  CHECK(relative_distance(Vector(file.end() - 192, file.end()), Vector(&s(0, 0), &s(0, 0) + 192)) <
        1e-7);
}

TEST_CASE("The normalisation rho scales every result as it should", "[slow]") {
  const Sandbox sandbox;
  const std::string field =
      "lattice: 2x2x2x4\ngauge: {group: SU(3), beta: 6, sweeps: 3}\noperator.rho: 1.5\n";
  const std::string of_quarks = field +
                                "task: propagator\npropagator: {correlators: [mesons, nucleon], "
                                "low_mode_average: 4, masses: ";
  const std::string in_rho = "\noperator.normalisation: rho";
  const Json half = result_of_valence(sandbox, of_quarks + "0.2}")["results"][0];
  const Json scaled = result_of_valence(sandbox, of_quarks + "0.6}" + in_rho)["results"][0];
  CHECK(scaled["masses"][0] == 0.6);
  CHECK(3 * scaled["condensate"][0].get<double>() == Approx(half["condensate"][0].get<double>()));
  for (const auto& [column, factor] : {std::pair{"pion", 9}, {"vector", 9}, {"nucleon", 27}})
    CHECK(factor * scaled[column][0][1].get<double>() == Approx(half[column][0][1].get<double>()));

  const Json modes = result_of_valence(sandbox, field + "task: spectrum")["results"][0];
  const Json wider = result_of_valence(sandbox, field + "task: spectrum" + in_rho)["results"][0];
  CHECK(wider["magnitudes"][3].get<double>() == Approx(3 * modes["magnitudes"][3].get<double>()));
  CHECK(wider["eigenvalues"][3].get<double>() == Approx(9 * modes["eigenvalues"][3].get<double>()));
  CHECK(wider["residuals"][3] <= 1e-8);
}

TEST_CASE("f_pi and Z_A are the same in both normalisations", "[slow]") {
  const Sandbox sandbox;
  const std::string input =
      "task: propagator\nlattice: 4x12\ngauge: {group: U(1), beta: 6, configurations: "
      "3}\noperator.kappa: 0.4\n"
      "analysis.fit: [3, 6]\npropagator.two_point.gammas: [[g5, g5], [gt g5, "
      "g5]]\npropagator.masses: ";
  const Json half = result_of_valence(sandbox, input + "0.1")["summary"][0]["decay_constants"][0];
  const Json scaled = result_of_valence(
      sandbox, input + "0.15\noperator.normalisation: rho")["summary"][0]["decay_constants"][0];
  for (const char* name : {"f_pi", "z_a"})
    CHECK(mean_in(half[name]) == Approx(mean_in(scaled[name])));
  CHECK_THAT(mean_in(half["z_a"]), within(0.15, 1));
}

TEST_CASE("A flux comes after smearing, is not saved, and has a store of its own", "[slow]") {
  const Sandbox sandbox;
  const Json rows = result_of_valence(
      sandbox,
      "task: spectrum\nlattice: 4x4x4x4\ngauge: {group: SU(2), smearing: {type: hyp, steps: 1}}\n"
      "operator.flux.xy: 1\nstore: modes\noutput.gauge: u.npy\nscan: {operator.flux.zt: [1, -1, "
      "0]}")["results"];
  CHECK(rows[0]["index"] == -2);
  CHECK(rows[1]["index"] == 2);
  CHECK(rows[2]["index"] == 0);
  CHECK(io::read_gauge(sandbox.path("u.npy")).plaquette == 1);
}

TEST_CASE("A file source of any length is solved, and a momentum counts from the given twist") {
  const Sandbox sandbox;
  const WilsonOperator h(rough_field({4, 3}, 1, 2));
  io::write_gauge(sandbox.path("u.7.npy"), h.gauge());
  const Field b = h.spinors().make("sources", 3);
  h.spinors().fill_random(b.slice(0, 2), 1);
  io::write_spinors(sandbox.path("u.7.source.npy"), h.spinors(), b, {3});
  const std::string start = "task: propagator\ngauge.file: u.7.npy\npropagator.source.type: ";
  result_of_valence(
      sandbox, start + "file\npropagator.source.file: '{name}.source.npy'\noutput.vector: s.npy");
  Matrix s = inverse(dense_overlap(h, 0.1)) * matrix_of_columns(h.spinors(), b);
  CHECK(relative_distance(read_array(sandbox.path("s.npy")), Vector(&s(0, 0), &s(0, 0) + 72)) <
        1e-7);
  CHECK_THAT(
      sandbox.run(start + "file\npropagator: {source.file: u.7.source.npy, two_point.masses: all}")
          .err,
      says("has 3 spinor(s)") && says("need 2"));

  const Outcome outcome =
      sandbox.run(start +
                  "momentum\npropagator: {source.momentum: [1, 0], correlators: vertices}\n"
                  "operator.boundary: [1.5, -1]");
  CHECK_THAT(outcome.err, says("not in Landau gauge"));
  const Json p = sandbox.json()["results"][0]["vertices"][0]["momentum"];
  CHECK(p[0].get<double>() == Approx(3.5 * M_PI / 4));
  CHECK(p[1].get<double>() == Approx(-M_PI / 3));
}

TEST_CASE("Valence keys that cannot work are refused by name") {
  const Sandbox sandbox;
  for (const auto& [keys, message] : std::vector<std::pair<std::string, std::string>>{
           {"gauge.fix: {tolerance: 1e-9}", "needs gauge.fix.type"},
           {"gauge.fix: {type: landua}", "did you mean 'landau'"},
           {"operator.flux: {zt: 1}", "no plane zt"},
           {"operator.flux: {xy: 0.5}", "whole number"},
           {"operator: {kappa: 0.2, normalisation: rho}", "must be above 0"},
           {"propagator.masses: 1.5", "operator.normalisation"},
           {"operator.normalisation: rho\npropagator.masses: 2.1", "from 0 to 2"},
           {"propagator.two_point.gammas: [g5, g5]", "pairs [sink, source]"},
           {"propagator.two_point.gammas: [[g4, g5]]", "but has 'g4'"},
           {"propagator.two_point.gammas: [[gz, g5]]", "no gz"},
           {"propagator.two_point.momenta: [[1, 0]]", "1 entries each"},
           {"propagator.two_point.sinks: [wall, wall]", "twice"},
           {"propagator.sources: 17", "at most 16"},
           {"propagator: {sources: 5, source.type: grid}", "at most 4, the time slices"},
           {"propagator: {sources: 2, source.type: momentum}", "has only one"},
           {"propagator: {low_mode_average: 2, source.type: momentum}", "has only one"},
           {"propagator.low_mode_average: 33", "at most 32"},
           {"propagator.correlators: vertices", "only for a momentum source"},
           {"propagator.source: {momentum: [1, 0]}", "is for a momentum source"},
           {"propagator.source: {type: momentum, momentum: [1, 0, 0]}", "needs 2 entries"},
           {"propagator.source: {spacing: 2}", "is for a grid source"},
           {"propagator.source.type: file", "source.file is missing"},
           {"analysis.fit: [3, 1]", "smaller first"},
           {"analysis.fit: [1, 4]", "must end before 4"}}) {
    const Outcome outcome =
        sandbox.run("task: propagator\nlattice: [4, 4]\ngauge.group: U(1)\n" + keys);
    CAPTURE(keys);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says("in.yaml") && says(message));
  }
}

TEST_CASE("Gauge fixing leaves a chain as it is, also when it is resumed", "[slow]") {
  const Sandbox sandbox;
  const std::string chain =
      "task: generate\nlattice: 4x4x4\ngauge: {group: SU(2), beta: 4, sweeps: 5, configurations: ";
  const std::string fixing = ", fix.type: landau}\noutput.gauge: u.{n}.npy";
  const Json plain = result_of_valence(sandbox, chain + "3}")["results"];
  result_of_valence(sandbox, chain + "2" + fixing, {"--force"});
  const Json fixed = result_of_valence(sandbox, chain + "3" + fixing, {"--resume"})["results"];
  for (int i = 0; i < 3; ++i) CHECK(fixed[i]["plaquette"] == plain[i]["plaquette"]);
  CHECK(gauge_quality(io::read_gauge(sandbox.path("u.2.npy")).field, GaugeCondition::landau)
            .divergence < 1e-12);
  CHECK(sandbox.run(chain + "1, fix: {type: landau, max_iterations: 2}}").status == 3);
}

TEST_CASE("Free quarks at rest have the f_pi of Van Royen and Weisskopf, and a Z_A of 1",
          "[slow]") {
  const Sandbox sandbox;
  const Json result = result_of_valence(
      sandbox,
      "task: propagator\nlattice: 2x2x2x128\ngauge: {group: SU(3), configurations: 2}\n"
      "operator: {rho: 1, normalisation: rho}\nanalysis.fit: [20, 40]\n"
      "propagator:\n  masses: [0.07, 0.09]\n  two_point: {gammas: [[g5, g5], [g5 gt, g5]], masses: "
      "all, sinks: [point, gaussian, wall]}\n"
      "scan: {propagator.source.type: [point, gaussian, wall]}",
      {"--report", "page.html"});
  REQUIRE(result["summary"].size() == 3);
  for (const Json& summary : result["summary"]) {
    REQUIRE(summary["decay_constants"].size() == 4);
    for (const Json& entry : summary["decay_constants"]) {
      const double mass = entry["masses"][0].get<double>() + entry["masses"][1].get<double>();
      // f^2 = 4 N |psi(0)|^2 / M, and the wave function is flat. What is left is of order (a m)^2.
      CHECK(mean_in(entry["f_pi"]) == Approx(std::sqrt(12 / (8 * mass))).epsilon(0.005));
      CHECK_THAT(mean_in(entry["z_a"]), within(0.01, 1));
      CHECK(mean_in(entry["z_a_by_slice"][30]) == Approx(mean_in(entry["z_a"])).epsilon(1e-4));
    }
    for (const Json& fit : summary["fits"])
      CHECK(mean_in(fit["mass"]) ==
            Approx(fit["masses"][0].get<double>() + fit["masses"][1].get<double>()).epsilon(0.005));
    CHECK(summary["two_point"][1]["parity"] == -1);
  }
  CHECK_THAT(sandbox.read("page.html"),
             says("Decay constants") && says("Z_A from the Ward identity") && says("fitted mass"));
}

TEST_CASE("Every kind of source gives an ensemble the same pion, f_pi and Z_A", "[slow]") {
  const Sandbox sandbox;
  const Json result = result_of_valence(
      sandbox,
      "task: propagator\nlattice: 8x24\ngauge: {group: U(1), beta: 5, configurations: 120, "
      "separation: 5, fix.type: coulomb}\n"
      "analysis.fit: [6, 12]\nscan: {propagator.source.type: [point, gaussian, wall, z2, grid]}\n"
      "propagator:\n  masses: 0.1\n  sources: 3\n  source.steps: 4\n"
      "  two_point: {gammas: [[g5, g5], [gt g5, g5]], momenta: [[0], [1]], sinks: [point, "
      "gaussian, wall]}",
      {"--report", "page.html"});
  const auto agree = [](const Json& a, const Json& b) {
    CHECK(error_in(a) < 0.1 * mean_in(a));
    CHECK_THAT(mean_in(a), within(3 * std::hypot(error_in(a), error_in(b)), mean_in(b)));
  };
  const Json& first = result["summary"][0];
  for (const Json& summary : result["summary"]) {
    CAPTURE(summary["propagator.source.type"]);
    agree(summary["fits"][0]["mass"], first["fits"][0]["mass"]);
    for (const char* name : {"f_pi", "z_a"})
      agree(summary["decay_constants"][0][name], first["decay_constants"][0][name]);
    CHECK(summary["fits"][0]["chi_squared"] <
          6 * summary["fits"][0]["expected_chi_squared"].get<double>());
  }
  const Json& pion = first["pion"][0];
  CHECK(mean_in(first["pion_folded"][0][5]) == Approx((mean_in(pion[5]) + mean_in(pion[19])) / 2));
  CHECK_THAT(sandbox.read("page.html"), says("Fitted energies") && says("Two-point functions"));
}

TEST_CASE("A fit of one state to two is warned of, and Z_A keeps off the source") {
  const auto summarised = [](double excited) {
    Json result{{"input", {{"analysis", {{"fit", {1, 6}}}}}},
                {"task", "propagator"},
                {"warnings", Json::array()}};
    for (int i = 0; i < 30; ++i) {
      Json row{{"combination", 0},
               {"plaquette", 0.5},
               {"lattice", {2, 16}},
               {"am_over_mass", 1},
               {"masses", {0.1}}};
      for (const char* sink : {"g5", "gt g5"}) {
        Json entry{{"sink", sink},
                   {"source", "g5"},
                   {"masses", {0.1, 0.1}},
                   {"momentum", {0}},
                   {"sink_smearing", "point"}};
        for (int t = 0; t < 16; ++t) {
          const double x = 0.5 * (t - 8);
          const double value =
              sink[1] == '5' ? std::cosh(x) + excited * std::cosh(2 * x) : std::sinh(x);
          entry["re"][t] = value * (1 + 0.01 * std::sin(1e3 * (i + 1) * (t + 1)));
          entry["im"][t] = entry["error"][t] = 0.0;
        }
        row["two_point"].push_back(entry);
      }
      result["results"].push_back(row);
    }
    drivers::add_summary(result);
    return result;
  };
  const Json one = summarised(0);
  CHECK_THAT(one["warnings"].dump(), !says("chi-squared"));
  const Json& decay = one["summary"][0]["decay_constants"][0];
  CHECK(decay["z_a_by_slice"][1]["mean"].is_null());
  CHECK(mean_in(decay["z_a"]) == Approx(0.2 / std::sinh(0.5)).epsilon(0.003));
  CHECK(mean_in(decay["f_pi"]) == Approx(0.2 * std::sqrt(8 * std::exp(4))).epsilon(0.003));
  CHECK_THAT(summarised(0.1)["warnings"].dump(),
             says("of 2 fit(s), 1 have a chi-squared far above"));
}

TEST_CASE("Chiral partners have the same vertices at large momentum on a quenched ensemble",
          "[slow]") {
  const Sandbox sandbox;
  const Json result =
      result_of_valence(sandbox,
                        "task: propagator\nlattice: 4x4x4x4\n"
                        "gauge: {group: SU(3), beta: 6.5, sweeps: 50, configurations: 20, "
                        "separation: 5, fix.type: landau, smearing.steps: 1}\n"
                        "propagator: {masses: 0.01, tolerance: 1e-6, correlators: vertices, "
                        "source: {type: momentum, momentum: [1, 1, 0, 1]}}",
                        {"--report", "page.html"});
  const Json& factors = result["summary"][0]["vertices"][0];
  for (const auto& [one, other] : {std::pair{"lambda_v", "lambda_a"}, {"lambda_s", "lambda_p"}}) {
    CAPTURE(factors);
    CHECK(error_in(factors[one]) < 0.05);
    CHECK_THAT(mean_in(factors[one]),
               within(error_in(factors[one]) + error_in(factors[other]), mean_in(factors[other])));
  }
  CHECK(std::abs(mean_in(factors["lambda_s"]) - mean_in(factors["lambda_v"])) >
        3 * error_in(factors["lambda_s"]));
  CHECK(mean_in(factors["z_v"]) == Approx(mean_in(factors["z_q"]) / mean_in(factors["lambda_v"])));
  CHECK_THAT(sandbox.read("page.html"), says("RI/MOM factors"));
}

TEST_CASE("Low-mode averaging takes the modes of the store", "[slow]") {
  const Sandbox sandbox;
  const std::string field = "lattice: 12x12\ngauge: {group: U(1), beta: 3, sweeps: 20}\n";
  const std::string average =
      field + "task: propagator\npropagator: {low_mode_average: 20, two_point.momenta: [[1]]}";
  const Json alone = result_of_valence(sandbox, average)["results"][0];
  result_of_valence(sandbox, field + "task: spectrum\nspectrum.count: 20\nstore: modes");
  const Json stored = result_of_valence(sandbox, average + "\nstore: modes")["results"][0];
  CHECK(stored["modes_reused"] >= stored["modes_averaged"]);
  CHECK(stored["modes_averaged"] >= 19);
  CHECK(stored["h_applications"] < 0.6 * alone["h_applications"].get<double>());
  check_same_two_points(stored, alone);
}

TEST_CASE("MPI: gauge fixing and valence measurements are the same on one and two and four ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const SpinorSpace spinors = GaugeField(Lattice({4, 2, 2, 4}), 3).spinors();
  const Field b = spinors.make("sources", 12);
  spinors.fill_random(b, 1);
  io::write_spinors(sandbox.path("b.npy"), spinors, b, {4, 3});
  const std::string common =
      "task: propagator\nlattice: [4, 2, 2, 4]\ngauge: {group: SU(3), beta: 8, sweeps: 5}\n"
      "operator: {boundary: [0.3, periodic, antiperiodic, antiperiodic], flux.xt: "
      "1}\noutput.gauge: u.npy\n"
      "propagator:\n  masses: [0.5, 0.7]\n  source.steps: 3\n  source.site: [2, 1, 0, 3]\n"
      "  two_point: {gammas: [[gt g5, g5], [gx, gy]], masses: all, momenta: [[1, 0, 1]], sinks: "
      "[point, gaussian, wall]}\n";
  for (const char* own :
       {"  correlators: nucleon\n  sources: 2\n  low_mode_average: 4\ngauge.fix.type: coulomb\n"
        "scan: {propagator.source.type: [gaussian, grid]}",
        "  correlators: vertices\n  source: {type: momentum, momentum: [1, 0, 1, "
        "-1]}\ngauge.fix.type: landau",
        "  source: {type: file, file: b.npy}"}) {
    const std::string input = common + own + "\nranks: ";
    const Json expected = result_of_valence(sandbox, input + "auto", {}, 1)["results"];
    const std::string links = sandbox.read("u.npy");
    for (const auto& [count, blocks] : {std::pair{2, "[2, 1, 1, 1]"}, {4, "[2, 1, 1, 2]"}}) {
      const Json rows = result_of_valence(sandbox, input + blocks, {}, count)["results"];
      CHECK((sandbox.read("u.npy") == links));
      for (std::size_t i = 0; i < expected.size(); ++i)
        check_same_two_points(rows.at(i), expected[i]);
      for (std::size_t m = 0; m < member(expected[0], "vertices").size(); ++m) {
        for (const char* name : {"z_q", "lambda_s", "lambda_p", "lambda_v", "lambda_a", "lambda_t"})
          CHECK(rows[0]["vertices"][m][name].get<double>() ==
                Approx(expected[0]["vertices"][m][name].get<double>()).epsilon(1e-6));
      }
    }
  }
}

}  // namespace overlap::test
