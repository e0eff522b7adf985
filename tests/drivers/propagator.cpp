#include <chrono>
#include <csignal>
#include <thread>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/drivers/tasks/presentation.hpp>

#include "support/catch.hpp"
#include "support/dense_hadrons.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

const Words hadron_columns{"pion",  "pseudoscalar", "scalar", "vector",
                           "axial", "axial_t",      "nucleon"};

void check_same_hadrons(const Json& row, const Json& expected) {
  for (std::size_t m = 0; m < expected.at("masses").size(); ++m) {
    CHECK(row["condensate"][m].get<double>() ==
          Approx(expected["condensate"][m].get<double>()).epsilon(1e-7));
    for (const std::string& name : hadron_columns) {
      REQUIRE(row.contains(name) == expected.contains(name));
      for (std::size_t t = 0; row.contains(name) && t < expected[name][m].size(); ++t) {
        CAPTURE(name, m, t);
        const double scale =
            std::abs(expected[name == "nucleon" ? name : "pion"][m][0].get<double>());
        CHECK_THAT(row[name][m][t].get<double>(), within(1e-7 * scale, expected[name][m][t]));
      }
    }
  }
}

/// Starts the run, and kills it once a file has appeared.
void kill_at(const Sandbox& sandbox, const std::string& input, const std::string& file) {
  sandbox.write("in.yaml", input);
  const int process =
      sandbox.start(Sandbox::overlap_with({"run", "in.yaml", "--json", "out.json", "--resume"}));
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(200);
  const auto has_appeared = [&] {
    std::error_code not_yet;
    for (const auto& entry :
         std::filesystem::directory_iterator(sandbox.path("out.json.solves/0.0"), not_yet)) {
      if (entry.path().filename().string().rfind(file, 0) == 0) return true;
    }
    return false;
  };
  while (!has_appeared() && !sandbox.has("out.json") && std::chrono::steady_clock::now() < end)
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  kill(process, SIGKILL);
  REQUIRE(sandbox.wait_for(process).status == -SIGKILL);
}

}  // namespace

TEST_CASE("The keys of a propagator give the columns of dense diagonalisation") {
  const Sandbox sandbox;
  const WilsonOperator h(rough_field({2, 2, 2, 3}, 3, 8));
  io::write_gauge(sandbox.path("u.npy"), h.gauge());
  const Outcome outcome = sandbox.run(
      "task: propagator\ngauge.file: u.npy\npropagator:\n  masses: 0.2\n  deflate: 4\n  "
      "correlators: [mesons, nucleon]\n"
      "  source: {type: gaussian, site: [1, 0, 1, 2], steps: 3, alpha: 0.5}",
      {"--quiet"});
  REQUIRE(outcome.status == 0);
  CHECK(outcome.err.empty());
  CHECK_THAT(outcome.out, says("axial_t") && says("nucleon") && says("condensate"));
  Json expected{{"masses", {0.2}}};
  for (const auto& correlator :
       dense_correlators(h, 0.2, dense_source(h, {SourceType::gaussian, {1, 0, 1, 2}, 3, 0.5}), 2))
    expected[correlator.first] = correlator.first == "condensate"
                                     ? Json(correlator.second)
                                     : Json::array({correlator.second});
  check_same_hadrons(sandbox.json()["results"][0], expected);
  CHECK(sandbox.json()["results"][0]["overlap_deflated"] == 4);
}

TEST_CASE("A propagator's keys that cannot work are refused by name") {
  const Sandbox sandbox;
  for (const auto& [keys, message] : std::vector<std::pair<std::string, std::string>>{
           {"correlators: mesons", "four dimensions"},
           {"correlators: [meson]", "did you mean 'mesons'"},
           {"source: {site: [0, 4]}", "propagator.source.site lies outside"},
           {"source: {site: [0, 0, 0]}", "needs 2 entries"},
           {"source: {steps: 5}", "is for a gaussian source"},
           {"source: {type: wall, seed: 5}", "is for a z2 source"},
           {"deflate: 33", "at most 32"},
           {"memory: 1 kB", "propagator.memory is too small"}}) {
    const Outcome outcome = sandbox.run(
        "task: propagator\nlattice: [4, 4]\ngauge.group: U(1)\npropagator: {" + keys + "}");
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, says("in.yaml") && says(message));
  }
}

TEST_CASE("Slices that are noise are named and shown nowhere") {
  const Sandbox sandbox;
  const std::string input =
      "task: propagator\nlattice: [4, 64]\npropagator.masses: 0.8\ngauge: {group: U(1)";
  const Outcome one = sandbox.run(input + "}");
  REQUIRE(one.status == 0);
  CHECK_THAT(one.err, says("the pion on the slices t = ") && says("double precision"));
  CHECK_THAT(one.out, says("32  noise") && !says("10  noise"));
  CHECK_THAT(sandbox.run(input + "}\npropagator.slice_tolerance: none").err,
             says("does not ask for them"));

  REQUIRE(
      sandbox.run(input + ", beta: 20, sweeps: 3, configurations: 3}", {"--report", "page.html"})
          .status == 0);
  const Json result = sandbox.json();
  const Json& summary = result["summary"][0];
  CHECK(summary["pion"][0][32]["mean"].is_null());
  CHECK(summary["effective_mass"][0][32]["mean"].is_null());
  CHECK(summary["effective_mass"][0][5]["mean"] > 0.5);
  const std::vector<drivers::Plot> plots =
      drivers::physics_of(drivers::make_runs({"out.json"}, {result})).figures;
  int shown = 0;
  for (const drivers::Plot& plot : plots) {
    for (const drivers::Plot::Series& series : plot.series) {
      ++shown;
      CHECK(series.points.size() > 40);
      for (const drivers::Plot::Point& point : series.points)
        CHECK(summary["pion"][0][static_cast<int>(point.x)]["mean"].is_number());
    }
  }
  CHECK(shown == 2);
}

TEST_CASE("Each correlator of an ensemble has its mean and its effective mass") {
  Json result{{"input", Json::object()}, {"task", "propagator"}};
  for (const double amplitude : {1.0, 3.0}) {
    Json row{
        {"combination", 0}, {"plaquette", 0.5}, {"masses", {0.1}}, {"condensate", {amplitude}}};
    for (int t = 0; t < 8; ++t) {
      for (const char* meson : {"pion", "vector"})
        row[meson][0][t] = amplitude * std::cosh(0.7 * (t - 4));
      row["scalar"][0][t] = -amplitude * std::cosh(0.9 * (t - 4));
      row["nucleon"][0][t] = amplitude * std::exp(-1.1 * t);
    }
    result["results"].push_back(row);
  }
  result["summary"] = drivers::summarise(result);
  const Json& summary = result["summary"].at(0);
  CHECK(summary["condensate"][0] == Json{{"mean", 2}, {"error", 1}, {"tau_int", 0.5}});
  CHECK(summary["scalar"][0][4] == Json{{"mean", -2}, {"error", 1}, {"tau_int", 0.5}});
  for (int t = 1; t < 7; ++t) {
    CHECK(summary["vector_effective_mass"][0][t]["mean"].get<double>() == Approx(0.7));
    CHECK(summary["scalar_effective_mass"][0][t]["mean"].get<double>() == Approx(0.9));
    CHECK(summary["nucleon_effective_mass"][0][t]["mean"].get<double>() == Approx(1.1));
  }
  const drivers::Physics physics = drivers::physics_of(drivers::make_runs({"out.json"}, {result}));
  CHECK_THAT(physics.tables.back().text(),
             says("Mean correlators") && says("nucleon") && says("1.1 +- "));
  std::string drawn;
  for (const drivers::Plot& plot : physics.figures) drawn += plot.series.empty() ? "" : plot.title;
  CHECK_THAT(drawn, says("Scalar correlator") && says("Nucleon effective mass") && !says("Axial"));
}

TEST_CASE("A killed propagator goes on from its finished solves", "[slow]") {
  const std::string input =
      "task: propagator\nlattice: [4, 4, 4, 4]\ngauge: {group: SU(3), beta: 6, sweeps: 5}\n"
      "propagator: {solver: plain, masses: [0.3, 0.4], correlators: [mesons, "
      "nucleon]}\noutput.vector: s.npy";
  const Sandbox unbroken;
  REQUIRE(unbroken.run(input).status == 0);
  const Json expected = unbroken.json()["results"][0];
  CHECK(expected["solves_resumed"] == 0);

  const Sandbox broken;
  kill_at(broken, input, "solve.1.");
  const std::filesystem::path folder = broken.path("out.json.solves/0.0");
  std::filesystem::copy(folder, broken.path("kept"));
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    if (file.path().filename().string().rfind("solve.1.", 0) == 0)
      std::filesystem::resize_file(file, 1000);
  }
  const Outcome resumed = broken.run(input, {"--resume"});
  REQUIRE(resumed.status == 0);
  CHECK_THAT(resumed.err, says("is solved again"));
  const Json row = broken.json()["results"][0];
  CHECK(row["solves_resumed"] > 0);
  CHECK(row["sign_calls"] < expected["sign_calls"]);
  check_same_hadrons(row, expected);
  CHECK(relative_distance(read_array(broken.path("s.npy")), read_array(unbroken.path("s.npy"))) <
        1e-7);
  CHECK_FALSE(broken.has("out.json.solves"));

  std::filesystem::remove(broken.path("out.json"));
  std::filesystem::create_directories(folder);
  std::filesystem::copy(broken.path("kept"), folder);
  CHECK_THAT(broken.run(input, {"--resume", "--set", "gauge.seed=7"}).err,
             says("another input or field"));
  CHECK(broken.json()["results"][0]["solves_resumed"] == 0);
}

TEST_CASE("MPI: hadrons are the same on one and two and four ranks") {
  SKIP_UNLESS(*mpi_launcher != '\0', "this build has no MPI");
  const Sandbox sandbox;
  const std::string input =
      "task: propagator\nlattice: [4, 2, 2, 4]\ngauge: {group: SU(3), beta: 8, sweeps: 5}\n"
      "operator.boundary: [antiperiodic, periodic, periodic, antiperiodic]\n"
      "propagator: {masses: 0.5, correlators: [mesons, nucleon], source.site: [2, 1, 0, 3]}\n"
      "scan: {propagator.source.type: [point, wall, gaussian, z2]}\nranks: ";
  REQUIRE(sandbox.run(input + "auto", {}, 1).status == 0);
  const Json expected = sandbox.json()["results"];
  for (const auto& [count, blocks] : {std::pair{2, "[2, 1, 1, 1]"}, {4, "[2, 1, 1, 2]"}}) {
    REQUIRE(sandbox.run(input + blocks, {}, count).status == 0);
    for (std::size_t i = 0; i < 4; ++i)
      check_same_hadrons(sandbox.json()["results"].at(i), expected[i]);
  }
}

}  // namespace overlap::test
