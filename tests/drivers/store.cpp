#include <csignal>
#include <map>
#include <set>
#include <thread>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/dense_wilson.hpp"
#include "support/gauge_bytes.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

struct StoredRuns : Sandbox {
  StoredRuns() { write("u.npy", npy_bytes(gauge.to_array(), {12, 12, 2, 1, 1})); }

  /// The first row of a run that ends well, with or without a warning.
  Json row(const std::string& task, const Words& options = {}, bool warns = false) const {
    const Outcome outcome = run("gauge.file: u.npy\nstore: kept/modes\n" + task, options);
    CAPTURE(task, options, outcome.err);
    REQUIRE(outcome.status == 0);
    CHECK(json()["warnings"].empty() != warns);
    return json()["results"].at(0);
  }
  Words files(const std::string& kind = "") const {
    std::set<std::string> names;
    std::error_code absent;
    for (const auto& file : std::filesystem::directory_iterator(path("kept/modes"), absent)) {
      const std::string name = file.path().filename();
      if (file.path().extension() == ".npy" && name.find(kind) != std::string::npos)
        names.insert("kept/modes/" + name);
    }
    return {names.begin(), names.end()};
  }

  GaugeField gauge = u1_field_of_charge(12, 2, 0.9, 5);
};

void check_same_eigenvalues(const Json& row, const Json& expected) {
  for (std::size_t i = 0; i < std::min(row["eigenvalues"].size(), expected["eigenvalues"].size());
       ++i)
    CHECK_THAT(row["eigenvalues"][i].get<double>(), within(1e-8, expected["eigenvalues"][i]));
}

const std::string kernel_task = "task: spectrum\nspectrum: {operator: kernel, count: 6}";

}  // namespace

TEST_CASE_METHOD(StoredRuns, "A second run takes its set-up from the store") {
  for (const std::string deflate : {"0", "8"}) {
    const std::string task = "task: sign\noutput.vector: y.npy\nsign.deflate: " + deflate;
    const Json first = row(task);
    const Vector y = read_array(path("y.npy"));
    const Json second = row(task);
    CHECK(first["modes_reused"] == 0);
    CHECK(second["modes_reused"] == std::stoi(deflate));
    CHECK(second["deflated"] == std::stoi(deflate));
    CHECK(20 * second["setup_h_applications"].get<int>() <= first["setup_h_applications"]);
    CHECK(second["lambda_min"].get<double>() == Approx(first["lambda_min"].get<double>()));
    CHECK(relative_distance(read_array(path("y.npy")), y) < 2e-10);
  }
}

TEST_CASE_METHOD(StoredRuns, "Stored modes are reused and extended and keep the index") {
  for (const std::string& task :
       {kernel_task, std::string("task: spectrum\nspectrum.count: 6\nsign.deflate: 0")}) {
    const Json expected = row(task, {"--set", "spectrum.count=14", "--set", "store=null"});
    const Json first = row(task);
    const Json again = row(task);
    CHECK(again["modes_reused"] == 6);
    CHECK(10 * again["h_applications"].get<int>() < first["h_applications"]);
    CHECK(row(task, {"--set", "spectrum.count=3"})["modes_reused"] == 3);
    const Json more = row(task, {"--set", "spectrum.count=14"});
    CHECK(more["modes_reused"] >= 6);
    const Json tighter = row(task, {"--set", "spectrum.tolerance=1e-11"});
    for (const Json& residual : tighter["residuals"]) CHECK(residual <= 1e-11);
    // Fewer but better modes have not displaced the many.
    CHECK(row(task, {"--set", "spectrum.count=14"})["modes_reused"] == 14);
    for (const Json& other : {first, again, more, tighter}) {
      check_same_eigenvalues(other, expected);
      CHECK(drivers::member(other, "index") == drivers::member(expected, "index"));
    }
  }
  CHECK(json()["results"][0]["index"] == -2);
}

TEST_CASE_METHOD(StoredRuns, "Repeated timings do not take the modes that the first has stored") {
  CHECK(row(kernel_task, {"--set", "repeat=2"})["modes_reused"] == 0);
  CHECK(row(kernel_task, {"--set", "repeat=2"})["modes_reused"] == 6);
}

TEST_CASE_METHOD(StoredRuns, "The store tells links and smearing and operators apart") {
  row(kernel_task);
  for (const char* change :
       {"operator.kappa=0.49", "operator.boundary=[periodic, periodic]", "gauge.smearing.steps=1",
        "operator.clover=1", "operator.boundary=[0.25, 1]", "operator.boundary=[-0.25, 1]",
        "gauge.smearing={type: flow, steps: 1, rho: 0.125}", "gauge.smearing={type: ape, steps: 1}",
        "gauge.smearing={type: ape, steps: 1, alpha: 0.4}"})
    CHECK(row(kernel_task, {"--set", change})["modes_reused"] == 0);
  CHECK(row(kernel_task, {"--set", "gauge.smearing={steps: 1, rho: 0.1}"})["modes_reused"] == 0);
  // These are the same operator in other words.
  for (const char* same :
       {"operator.rho=1", "operator.boundary=[periodic, antiperiodic]", "gauge.smearing.rho=0.1",
        "operator.boundary=[2, -1]", "operator.boundary=[2.25, antiperiodic]", "operator.clover=0",
        "gauge.smearing={type: ape, steps: 1, alpha: 0.5, rho: 0.3}"})
    CHECK(row(kernel_task, {"--set", same})["modes_reused"] == 6);
  Vector links = gauge.to_array();
  links[151] *= std::polar(1.0, 1e-14);
  write("u.npy", npy_bytes(links, {12, 12, 2, 1, 1}));
  CHECK(row(kernel_task)["modes_reused"] == 0);
}

TEST_CASE_METHOD(StoredRuns, "A stored file is an array of eigenvectors and then a record") {
  const Json found = row(kernel_task);
  const std::string bytes = read(files("kernel").at(0));
  CHECK_THAT(bytes.substr(0, 128), says("'<c16'") && says("(6, 12, 12, 2, 1)"));
  const std::size_t end = 128 + sizeof(Complex) * 6 * 288;
  const Json record = Json::parse(bytes.substr(bytes.find('\n', end) + 1));
  CHECK(record["format"] == 1);
  CHECK(record["eigenvalues"] == found["eigenvalues"]);
  const Vector vectors = read_array(write("first.npy", bytes.substr(0, end)));
  const Matrix dense = dense_wilson(gauge, WilsonParameters::defaults(2));
  for (long i = 0; i < 6; ++i)
    CHECK(eigen_residual(dense, {vectors.begin() + 288 * i, vectors.begin() + 288 * (i + 1)},
                         record["eigenvalues"][i]) <= 1e-8);
}

TEST_CASE_METHOD(StoredRuns, "A store of format 1 from another build is used whole") {
  std::filesystem::create_directory(path("kept"));
  std::filesystem::copy(in_source("tests/data/store"), path("kept/modes"));
  const Words field{"--set", "gauge.file=" + in_source("tests/data/u1_16x16_charge2.npy")};
  const Json reused = row("task: spectrum\nsign.deflate: 2", field);
  CHECK(reused["modes_reused"] == 6);
  CHECK(reused["index"] == -2);
  check_same_eigenvalues(
      reused, row("task: spectrum\nsign.deflate: 0", {field[0], field[1], "--set", "store=null"}));
}

TEST_CASE_METHOD(StoredRuns, "A damaged or partial or foreign file is named and computed again") {
  const std::string task = "task: spectrum\nsign.deflate: 4";
  row(task, {"--set", "operator.kappa=0.45"});
  std::map<std::string, std::string> foreign;
  const Words kinds{"range", "kernel", "positive", "negative"};
  for (const std::string& kind : kinds) foreign[kind] = read(files(kind).at(0));
  std::filesystem::remove_all(path("kept"));
  const Json expected = row(task);
  for (const std::string& kind : kinds) {
    const std::string whole = read(files(kind).at(0));
    const auto flipped = [&](std::size_t at) {
      std::string bytes = whole;
      bytes[at] = static_cast<char>(bytes[at] ^ 1);
      return bytes;
    };
    int number = 0;
    for (const std::string& bytes :
         {flipped(62), flipped(140), flipped(whole.size() / 2), flipped(whole.size() - 60),
          whole.substr(0, whole.size() / 2), whole.substr(0, whole.size() - 1), whole + "x",
          std::string(), foreign[kind]}) {
      CAPTURE(kind, number++);
      const std::string name = files(kind).at(0);
      write(name, bytes);
      const Json mended = row(task, {}, true);
      CHECK_THAT(json()["warnings"][0].get<std::string>(), says(name));
      CHECK(read(name + ".rejected") == bytes);
      check_same_eigenvalues(mended, expected);
      CHECK(mended["index"] == expected["index"]);
    }
    CHECK(row(task)["modes_reused"] == 8);
  }
}

TEST_CASE_METHOD(StoredRuns, "A store that cannot be used is refused") {
  const Outcome refused = run("task: sign\ngauge.file: u.npy\nstore: u.npy");
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, says("not a folder"));
}

TEST_CASE_METHOD(StoredRuns, "A store that fills up is a warning") {
  SKIP_UNLESS(*mpi_launcher == '\0', "MPI cannot start under a limit on file size");
  write("in.yaml", "gauge.file: u.npy\nstore: kept/modes\n" + kernel_task);
  const Outcome full =
      wait_for(start(overlap_with({"run", "in.yaml", "--json", "out.json"}), 20000));
  CHECK(full.status == 0);
  CHECK_THAT(full.err, says("not brought up to date"));
  CHECK(files("kernel").empty());
}

TEST_CASE_METHOD(StoredRuns, "A crowded store shows a process its own files and the earlier ones") {
  for (int other = 0; other < 3000; ++other)
    write(fmt::format("kept/modes/{:016x}.range.npy", other), "");
  REQUIRE(run("gauge.file: [u.npy, u.npy]\nstore: kept/modes\n" + kernel_task).status == 0);
  CHECK(json()["results"][0]["modes_reused"] == 0);
  CHECK(json()["results"][1]["modes_reused"] > 0);
  CHECK(row(kernel_task)["modes_reused"] > 0);
}

TEST_CASE_METHOD(StoredRuns, "Jobs that share a store at the same time agree") {
  write("in.yaml", "gauge.file: u.npy\nstore: kept/modes\n" + kernel_task);
  std::vector<int> jobs;
  for (const int count : {4, 9, 9, 14})
    jobs.push_back(
        start(overlap_with({"run", "in.yaml", "--set", fmt::format("spectrum.count={}", count),
                            "--json", fmt::format("{}.json", jobs.size())})));
  for (const int job : jobs) CHECK(wait_for(job).status == 0);
  const Json last = row(kernel_task, {"--set", "spectrum.count=14"});
  CHECK(last["modes_reused"] == 14);
  for (int job = 0; job < 4; ++job) {
    CHECK(json(fmt::format("{}.json", job))["warnings"].empty());
    check_same_eigenvalues(json(fmt::format("{}.json", job))["results"][0], last);
  }
}

TEST_CASE_METHOD(StoredRuns, "A killed search goes on from the modes that it has saved", "[slow]") {
  write("u.npy", npy_bytes(rough_field({8, 8, 8, 8}, 3, 6).to_array(), {8, 8, 8, 8, 4, 3, 3}));
  const std::string task =
      "task: spectrum\nspectrum: {operator: kernel, count: 150, tolerance: 1e-7}";
  write("in.yaml", "gauge.file: u.npy\nstore: kept/modes\n" + task);
  const int job = start(overlap_with({"run", "in.yaml"}));
  for (int waited = 0; files("kernel").empty() && waited < 600000; ++waited)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  kill(job, SIGKILL);
  wait_for(job);
  const Json resumed = row(task);
  const Json fresh = row(task, {"--set", "store=null"});
  CHECK(resumed["modes_reused"] > 0);
  for (int i = 0; i < 150; ++i)
    CHECK_THAT(resumed["eigenvalues"][i].get<double>(), within(1e-7, fresh["eigenvalues"][i]));
  CHECK(files("kernel").size() == 1);
}

}  // namespace overlap::test
