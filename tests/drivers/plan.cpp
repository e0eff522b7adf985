#include <overlap/core/runtime/progress.hpp>
#include <overlap/drivers/run/progress_line.hpp>
#include <overlap/operators/quarks/quarks.hpp>

#include "support/catch.hpp"
#include "support/ensembles.hpp"

namespace overlap::test {
namespace {

struct Plans : EnsembleFolder {
  Outcome try_plan(const std::string& input, Words options = {}) const {
    write("in.yaml", input);
    options.insert(options.begin(), {"plan", "in.yaml", "--json", "plan.json"});
    return overlap(options);
  }
  Json plan(const std::string& input, const Words& options = {}) const {
    const Outcome outcome = try_plan(input, options);
    CAPTURE(outcome.err);
    REQUIRE(outcome.status == 0);
    return json("plan.json");
  }
};

}  // namespace

TEST_CASE_METHOD(Plans, "A plan has the rows, memory and files of the run, and makes none",
                 "[slow]") {
  const std::string field =
      "lattice: 32x32\ngauge: {group: SU(2), beta: 12, sweeps: 20, configurations: 2}\n"
      "store: modes\noutput: {vector: 'out/v.{n}.{c}', gauge: 'out/u.{n}.npy'}\n";
  for (const std::string task : {"task: sign\nscan.sign.method: [two-pass, single-pass]",
                                 "task: spectrum\nspectrum.count: 8",
                                 "task: spectrum\nspectrum: {operator: kernel, count: 20}",
                                 "task: propagator\npropagator: {masses: [0.1, 0.2]}"}) {
    CAPTURE(task);
    for (const char* folder : {"out", "modes"}) std::filesystem::remove_all(path(folder));
    std::filesystem::create_directory(path("out"));
    const Json planned = plan(field + task);
    CHECK((std::filesystem::is_empty(path("out")) && !has("modes")));
    REQUIRE(run(field + task).status == 0);
    const Json peaks = column("peak_bytes");
    CHECK(planned["rows"] == peaks.size());
    CHECK(planned["peak_bytes"].get<double>() ==
          Approx(std::max_element(peaks.begin(), peaks.end())->get<double>()).epsilon(0.2));
    double bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(path("out")))
      bytes += static_cast<double>(file.file_size());
    CHECK(planned["output_bytes"].get<double>() == Approx(bytes).epsilon(0.01));
  }
}

TEST_CASE_METHOD(Plans, "A plan is for any number of ranks, and for lattices that do not fit here",
                 "[slow]") {
  const std::string input =
      "task: sign\nlattice: 4096x4096\ngauge: {group: U(1), configurations: 7}\n";
  // Links and four spinors, and the faces of one.
  CHECK(plan(input, {"--ranks", "256"})["peak_bytes"].get<double>() ==
        Approx(65536 * (32 + 4 * 32 + 32)).epsilon(0.02));
  CHECK(plan(input, {"--shard", "2/3"})["rows"] == 2);
  CHECK_THAT(try_plan(input, {"--ranks", "7"}).err, says("4 ranks would fit"));
  CHECK_THAT(try_plan(input + "sign.memory: 100 MB", {"--ranks", "4"}).err, says("no method fits"));
  CHECK(try_plan(input + "sign.memory: 100 MB", {"--ranks", "64"}).status == 0);
  CHECK_THAT(plan(input + "source.count: 100000")["warnings"].dump(), says("this machine has"));
  CHECK(try_plan(input + "output.vector: nowhere/y.{n}").status == 2);
}

TEST_CASE("Progress names the solve, its residual and the time that is left") {
  drivers::ProgressLine line;
  line.begin({"gauge field 1 of 2", 0, 2, true}, 0);
  line.hear("gauge sweeps", 1, 200, 1);
  line.hear("gauge sweeps", 20, 200, 20);
  CHECK(line.text(20) ==
        "gauge field 1 of 2, gauge sweeps: 20 of 200, about 3 minutes left in this step");
  line.begin({"gauge field 1 of 2", 0, 2}, 200);
  line.hear(solving_activity, 0, 36, 240);
  line.hear_residual(1);
  CHECK(line.text(241) == "gauge field 1 of 2, solve 1 of 36");
  line.hear(solving_activity, 6, 36, 300);
  line.hear("sign function, pass 1", 17, 0, 300);
  line.hear_residual(3.2e-5);
  // 300 s of this row, and 400 s of the next.
  CHECK(line.text(300) ==
        "gauge field 1 of 2, solve 7 of 36, residual 3e-05, about 12 minutes left");
  line.begin({"gauge field 2 of 2", 1, 2}, 600);
  CHECK(line.text(1140) == "gauge field 2 of 2, about 60 seconds left");
}

TEST_CASE("A propagator reports each of its solves and their falling residuals") {
  std::vector<long> solves;
  std::vector<double> residuals;
  set_progress_listener([&](const char* activity, long done, long total) {
    if (std::string(activity) == solving_activity && total == 4) solves.push_back(done);
  });
  set_residual_listener([&](double residual) { residuals.push_back(residual); });
  PropagatorSettings wanted;
  wanted.masses = {0.5, 0.6};
  wanted.solver = PropagatorSolver::wilson_gcr;
  Quarks(rough_field({4, 4}, 1, 5)).propagator(wanted);
  set_progress_listener(nullptr);
  set_residual_listener(nullptr);
  solves.erase(std::unique(solves.begin(), solves.end()), solves.end());
  CHECK(solves == std::vector<long>{0, 1, 2, 3});
  CHECK(residuals.at(0) == Approx(1));
  CHECK(residuals.at(1) < 0.01);
}

}  // namespace overlap::test
