// The files in tests/released, which versions 1.0.0 and 1.1.0 wrote.
#include <overlap/core/io/gauge_file.hpp>
#include <overlap/core/io/spinor_file.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

/// A copy of the files, as if they had been written here.
struct ReleasedFiles : Sandbox {
  explicit ReleasedFiles(const std::string& folder = "files") {
    const std::string there = "/tmp/released/";
    const std::string here = path("");
    const std::filesystem::path root = in_source("tests/released/" + folder);
    for (const auto& file : std::filesystem::recursive_directory_iterator(root)) {
      if (file.is_directory()) continue;
      std::string bytes = read_file(file.path());
      for (std::size_t at = 0; (at = bytes.find(there, at)) != std::string::npos; at += here.size())
        bytes.replace(at, there.size(), here);
      write(file.path().lexically_relative(root), bytes);
    }
  }
};

struct FilesOfVersion110 : ReleasedFiles {
  FilesOfVersion110() : ReleasedFiles("1.1.0/files") {}
};

const Words tasks_of_110{"generate", "kernel", "flow", "sign", "spectrum", "propagator"};

void check_same_values(const Json& value, const Json& expected) {
  if (!expected.is_array()) {
    CHECK(value.get<double>() == Approx(expected.get<double>()).epsilon(1e-6).margin(1e-9));
    return;
  }
  REQUIRE(value.size() == expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) check_same_values(value[i], expected[i]);
}

void check_same_row(const Json& row, const Json& expected) {
  const Words physics{
      "plaquette", "smeared_plaquette", "lambda_min", "lambda_max", "eigenvalues", "index", "pion",
      "energy",    "flowed_charge",     "condensate", "vector"};
  // Hardware counters depend on the machine.
  const Words optional{"cycles", "cache_misses", "counters_absent"};
  for (const auto& column : expected.items()) {
    CAPTURE(column.key());
    if (std::count(optional.begin(), optional.end(), column.key()) > 0) continue;
    REQUIRE(row.contains(column.key()));
    if (std::count(physics.begin(), physics.end(), column.key()) > 0)
      check_same_values(row[column.key()], column.value());
  }
}

/// Resumes the unfinished run of this task, and compares it with the whole one.
Outcome check_resumed(const Sandbox& files, const std::string& task) {
  const std::string file = task + "-unfinished.json";
  const Json before = files.json(file);
  const Json whole = files.json(task + ".json");
  REQUIRE(before["results"].size() < whole["results"].size());
  Outcome outcome = files.overlap({"run", task + ".yaml", "--json", file, "--resume"});
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  const Json after = files.json(file);
  CHECK(after["complete"] == true);
  CHECK(after["results"][0] == before["results"][0]);
  REQUIRE(after["results"].size() == whole["results"].size());
  for (std::size_t i = 0; i < whole["results"].size(); ++i)
    check_same_row(after["results"][i], whole["results"][i]);
  return outcome;
}

}  // namespace

TEST_CASE_METHOD(ReleasedFiles, "Released gauge files and arrays open whole") {
  io::ReadOptions exact;
  exact.keep_last_rows = true;
  for (const std::string name : {"field.npy", "field.nersc", "field.ildg"}) {
    const io::GaugeFile file = io::read_gauge(path(name), exact);
    CHECK(file.field.to_array() == read_array(path("field.npy")));
    CHECK(file.field.lattice().extents() == std::vector{2, 3, 2, 2});
    CHECK(file.checksum == (name == "field.npy" ? "absent" : "ok"));
    CHECK(file.warnings.empty());
    CHECK_THAT(file.plaquette, within(1e-15, json("generate.json")["results"][0]["plaquette"]));
    const SpinorSpace spinors = file.field.spinors();
    CHECK(spinors.to_array(io::read_spinors(path("sign-vector.npy"), spinors)) ==
          read_array(path("sign-vector.npy")));
  }
}

TEST_CASE_METHOD(ReleasedFiles, "Released runs resume to the released results") {
  for (const std::string task : {"sign", "spectrum", "propagator"}) {
    CAPTURE(task);
    check_resumed(*this, task);
    const Json after = json(task + "-unfinished.json");
    const Json whole = json(task + ".json");
    check_same_values(after["summary"][0]["plaquette"]["mean"],
                      whole["summary"][0]["plaquette"]["mean"]);
    for (const auto& mean : whole["summary"][0].items())
      CHECK(after["summary"][0].contains(mean.key()));
  }
  CHECK_FALSE(has("y.0.0.npy"));
  CHECK(relative_distance(read_array(path("y.2.1.npy")), read_array(path("sign-vector.npy"))) <
        2e-10);
}

TEST_CASE_METHOD(ReleasedFiles, "A file resumes without the keys that a later version has added") {
  Json earlier = json("propagator-unfinished.json");
  earlier["input"].erase("spectrum");
  earlier["input"]["sign"].erase("max_iterations");
  write("out.json", earlier.dump());
  const std::string input = read("propagator.yaml");
  CHECK_THAT(run(input, {"--resume", "--set", "sign.max_iterations=999"}).err,
             says("has changed, in sign.max_iterations"));
  REQUIRE(run(input, {"--resume"}).status == 0);
  CHECK(json()["results"][0] == earlier["results"][0]);
}

TEST_CASE_METHOD(ReleasedFiles, "Released results are reported and their inputs run again") {
  for (const std::string name :
       {"generate", "kernel", "sign", "spectrum", "propagator", "sign-unfinished",
        "spectrum-unfinished", "propagator-unfinished"}) {
    CAPTURE(name);
    REQUIRE(
        overlap({"report", name + ".json", "--output", "page.html", "--csv", "rows.csv"}).status ==
        0);
    const std::string rows = read("rows.csv");
    const std::size_t lines = std::count(rows.begin(), rows.end(), '\n');
    CHECK(lines == 1 + json(name + ".json")["results"].size());
    CHECK_THAT(read("page.html"), says("<title>Time</title>") && says("<td>1.0.0</td>"));
    if (name.rfind("spectrum", 0) == 0) CHECK_THAT(read("page.html"), says("Lowest eigenvalues"));
    if (name.rfind("propagator", 0) == 0) CHECK_THAT(read("page.html"), says("Pion correlator"));
  }
  for (const std::string name : {"generate.json", "sign.json"}) {
    REQUIRE(run(json(name)["input"].dump()).status == 0);
    check_same_row(json()["results"].at(0), json(name)["results"][0]);
  }
  CHECK_THAT(overlap({"report", "sign.json", "out.json", "--output", "page.html"}).out,
             says("speed_up") && !says("different work"));
}

TEST_CASE_METHOD(FilesOfVersion110, "Results of version 1.1.0 are reported") {
  for (const std::string& task : tasks_of_110) {
    for (const std::string& name : {task + ".json", task + "-unfinished.json"}) {
      CAPTURE(name);
      REQUIRE(overlap({"report", name, "--output", "page.html", "--csv", "rows.csv"}).status == 0);
      const std::string rows = read("rows.csv");
      const std::size_t lines = std::count(rows.begin(), rows.end(), '\n');
      CHECK(lines == 1 + json(name)["results"].size());
      CHECK_THAT(read("page.html"), says("<td>1.1.0</td>"));
    }
  }
}

TEST_CASE_METHOD(FilesOfVersion110, "Runs of version 1.1.0 resume with their solve log and store",
                 "[slow]") {
  for (const std::string& task : tasks_of_110) {
    CAPTURE(task);
    CHECK_THAT(check_resumed(*this, task).err, !says("damaged") && !says("again"));
  }
  CHECK(json("propagator-unfinished.json")["results"][1]["solves_resumed"] == 4);
}

TEST_CASE_METHOD(FilesOfVersion110, "Results of version 1.1.0 merge") {
  for (const std::string& task : tasks_of_110) {
    CAPTURE(task);
    REQUIRE(overlap({"merge", task + "-unfinished.json", task + ".json", "--output", "all.json"})
                .status == 0);
    CHECK(json("all.json")["results"].size() == json(task + ".json")["results"].size());
    const Json summary = json("all.json")["summary"];
    CHECK(summary.size() == json(task + ".json")["summary"].size());
    for (const Json& entry : summary) CHECK(entry["plaquette"].contains("tau_int"));
  }
}

TEST_CASE_METHOD(FilesOfVersion110, "A store of version 1.1.0 gives all of its modes") {
  const Outcome outcome = run(read("spectrum.yaml"), {"--quiet"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.err, says("too short"));
  CHECK(json()["warnings"] == json()["summary_warnings"]);
  const Json expected = json("spectrum.json")["results"];
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const Json row = json()["results"].at(i);
    check_same_row(row, expected[i]);
    CHECK(row["modes_reused"] == 3 + row["deflated"].get<int>());
    CHECK(row["setup_h_applications"] < expected[0]["setup_h_applications"].get<int>() / 4);
  }
}

}  // namespace overlap::test
