#include <fmt/format.h>

#include <overlap/drivers/output/chains.hpp>
#include <overlap/drivers/tasks/presentation.hpp>
#include <overlap/operators/gauge/heat_bath.hpp>
#include <overlap/operators/observables/energy.hpp>

#include "support/catch.hpp"
#include "support/ensembles.hpp"

namespace overlap::test {
namespace {

/// Of task spectrum. The first pair lies at 0.1 (1 + |index|).
Json result_with_indices(const std::vector<int>& indices) {
  Json result{{"task", "spectrum"},
              {"input", Json::object()},
              {"machine", Json::object()},
              {"results", Json::array()},
              {"warnings", Json::array()}};
  for (const int index : indices) {
    std::vector<double> eigenvalues(std::abs(index));
    eigenvalues.resize(eigenvalues.size() + 2, std::pow(0.1 * (1 + std::abs(index)), 2));
    const std::size_t number = result["results"].size();
    result["results"].push_back(
        {{"configuration", number},
         {"combination", 0},
         {"lattice", {4, 4}},
         {"plaquette", std::sin(1000.0 * static_cast<double>(number * number))},
         {"index", index},
         {"zero_modes", std::abs(index)},
         {"eigenvalues", eigenvalues}});
  }
  drivers::add_summary(result);
  return result;
}

/// In 2D U(1) the plaquettes are independent, but for their sum, which is 2 pi Q.
double exact_charge_squared(double beta, int sites) {
  constexpr int steps = 400;
  const auto transform = [&](double nu) {
    double sum = 0;
    for (int k = 0; k < steps; ++k) {
      const double angle = M_PI * (k + 0.5) / steps;
      sum += std::exp(beta * std::cos(angle)) * std::cos(nu * angle);
    }
    return sum;
  };
  double weights = 0;
  double squares = 0;
  for (int k = 0; k < steps; ++k) {
    const double nu = 4 * (k + 0.5) / steps;
    const double of_nu = std::pow(transform(nu) / transform(0), sites);
    for (int charge = -8; charge <= 8; ++charge) {
      weights += of_nu * std::cos(2 * M_PI * nu * charge);
      squares += of_nu * std::cos(2 * M_PI * nu * charge) * charge * charge;
    }
  }
  return squares / weights;
}

}  // namespace

TEST_CASE("With slow topology the exact susceptibility is within two errors or warned of",
          "[slow]") {
  CHECK(exact_charge_squared(7, 256) == Approx(1.006).margin(1e-3));
  constexpr double beta = 3.5;
  const double exact = exact_charge_squared(beta, 36);
  int warned = 0;
  int covered = 0;
  for (int seed = 0; seed < 100; ++seed) {
    const GaugeField field = rough_field({6, 6}, 1, beta, seed);
    std::vector<int> indices;
    // From chains that are mostly frozen to some that are long enough.
    for (int number = 0; number < 50 + 4 * seed; ++number) {
      heat_bath(field, beta, 4, 1000 + seed, 4L * number);
      indices.push_back(static_cast<int>(std::lround(energy_and_charge(field).charge.value())));
    }
    const Json result = result_with_indices(indices);
    const Json& found = result["summary"][0]["index_squared"];
    const bool is_warned = !result["warnings"].empty();
    warned += is_warned ? 1 : 0;
    if (!is_warned &&
        std::abs(found["mean"].get<double>() - exact) < 2 * found["error"].get<double>())
      ++covered;
  }
  CAPTURE(warned, covered);
  CHECK(warned + covered >= 90);
  CHECK((warned >= 10 && covered >= 10));
}

TEST_CASE("A frozen index is warned of and has no error of zero") {
  const Json frozen = result_with_indices(std::vector<int>(300, 0));
  CHECK(frozen["summary"][0]["index_squared"] ==
        Json{{"mean", 0}, {"error", nullptr}, {"tau_int", nullptr}});
  CHECK_THAT(frozen["warnings"].dump(), says("frozen") && says("changes 0 times in 300"));
  std::string printed;
  for (const drivers::Table& table : drivers::run_tables(frozen)) printed += table.text();
  CHECK_THAT(printed, says("0 +- ?") && !says("+- 0 ") && !says("+- 0\n"));

  std::vector<int> indices(300, 1);
  std::fill_n(indices.begin(), 90, 2);
  const Json slow = result_with_indices(indices);
  CHECK_THAT(slow["warnings"].dump(), says("frozen") && says("too short"));
  CHECK(slow["summary"][0]["index_squared"]["tau_int"] > 20);
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<int>(i * i % 7) - 2;
  CHECK(result_with_indices(indices)["warnings"].empty());
}

TEST_CASE("A spectrum's summary has the history and the sectors of the index") {
  Json result = result_with_indices({0, 1, -1, 0, 2, 1});
  const Json summary = result["summary"][0];
  CHECK(summary["index_history"] == Json{0, 1, -1, 0, 2, 1});
  REQUIRE(summary["index_histogram"].size() == 4);
  CHECK(summary["index_histogram"][2]["index"] == 1);
  CHECK(summary["index_histogram"][2]["share"]["mean"].get<double>() == Approx(1.0 / 3));
  for (const int sector : {0, 1, 2}) {
    const Json& entry = summary["sectors"].at(sector);
    CHECK(entry["configurations"] == std::vector{2, 3, 1}[sector]);
    REQUIRE(entry["magnitudes"].size() == 1);
    CHECK(entry["magnitudes"][0]["mean"].get<double>() == Approx(0.1 * (1 + sector)));
  }
  CHECK(summary["lowest_nonzero_eigenvalue"]["mean"].get<double>() == Approx(0.23 / 6));
  const std::vector<drivers::Plot> plots =
      drivers::physics_of(drivers::make_runs({"a"}, {result})).figures;
  for (const drivers::Plot::Point& point : plots.at(0).series.at(0).points) CHECK(point.low > 0);
  CHECK(std::count_if(plots.begin(), plots.end(), [](const drivers::Plot& plot) {
          return plot.title.find("index") != std::string::npos && !plot.series.empty();
        }) == 3);
}

TEST_CASE("File names tell replicas only where their numbers begin again") {
  const auto places = [](const Words& names) {
    std::string text;
    for (const drivers::ChainPlace& place : drivers::places_of_files(names))
      text += fmt::format("{}{} ", static_cast<char>('a' + place.chain), place.position);
    return text;
  };
  CHECK(places({"cfg.30", "cfg.4", "cfg.100"}) == "a1 a0 a2 ");
  CHECK(places({"r0n1", "r0n2", "r1n1", "r1n2", "r1n3"}) == "a0 a1 b0 b1 b2 ");
  CHECK(places({"a/u.1.h5", "a/u.2.h5", "b/u.1.h5", "b/u.2.h5"}) == "a0 a1 b0 b1 ");
  CHECK(places({"u1_r0", "u1_r1", "u2_r0", "u2_r1"}) == "a0 b0 a1 b1 ");
  CHECK(places({"a/u.1", "a/u.2", "b/u.3", "b/u.4"}) == "a0 a1 a2 a3 ");
  CHECK(places({"u10_day1", "u20_day1", "u30_day2", "u40_day2"}) == "a0 a1 a2 a3 ");
  CHECK(places({"c", "7a", "b2"}) == "a0 a1 a2 ");
}

TEST_CASE_METHOD(EnsembleFolder, "A chain that drifts is warned of until its start is discarded",
                 "[slow]") {
  const std::string input =
      "task: flow\nflow.until: 0.04\nlattice: 16x16\n"
      "gauge: {group: SU(2), beta: 4, sweeps: 0, separation: 1, configurations: 200}";
  CHECK_THAT(run(input).err, says("plaquette still drifts") && says("energy still drifts"));
  const Json seconds = column("seconds");
  REQUIRE(run(input, {"--resume", "--set", "analysis.discard=20"}).status == 0);
  CHECK(warnings() == "[]");
  CHECK(column("seconds") == seconds);
  const Json summary = json()["summary"][0];
  CHECK(summary["configurations"] == 180);
  CHECK_THAT(summary["plaquette"]["mean"].get<double>(),
             within(4 * summary["plaquette"]["error"].get<double>(), 0.65805));
  CHECK(summary["energy"][1]["tau_int"] >= 0.5);
  CHECK_THAT(run(input, {"--resume", "--set", "analysis.discard=199"}).err, says("no means"));
}

TEST_CASE_METHOD(EnsembleFolder, "A field that is named twice is warned of and counts once") {
  add_field("a.npy", 1);
  add_field("b.npy", 2);
  write("copy.npy", read("a.npy"));
  CHECK_THAT(run("task: generate\ngauge.file: [a.npy, a.npy]").err, says("named twice"));
  CHECK(json()["summary"][0]["plaquette"]["error"].is_null());
  CHECK_THAT(run("task: generate\ngauge.file: [a.npy, b.npy, copy.npy]").err,
             says("copy.npy) is the same field"));
  CHECK(json()["summary"][0]["configurations"] == 2);
}

}  // namespace overlap::test
