// Nothing is lost: backups, the names of outputs, and resuming an ensemble that has changed.
#include <overlap/core/runtime/text.hpp>

#include "support/catch.hpp"
#include "support/ensembles.hpp"

namespace overlap::test {
namespace {

const std::string short_chain =
    "task: generate\nlattice: 4x4\noutput.gauge: 'chain.{n}.npy'\n"
    "gauge: {group: U(1), beta: 2, sweeps: 1, separation: 1, configurations: 2}\n";

}  // namespace

TEST_CASE_METHOD(EnsembleFolder, "Gauge files and results that would change are kept as backups") {
  REQUIRE(run(short_chain, {"--csv", "out.csv"}).status == 0);
  const Words before{read("chain.1.npy"), read("out.json"), read("out.csv")};
  const Outcome again = run(short_chain, {"--csv", "out.csv"});
  CHECK_THAT(again.err, says(".out.json.~1~") && !says("chain.1.npy"));
  CHECK_THAT(run(short_chain, {"--set", "gauge.seed=2", "--quiet"}).err, !says("~"));
  CHECK_THAT(warnings(), !says("~"));
  CHECK((Words{read(".chain.1.npy.~1~"), read(".out.json.~1~"), read(".out.csv.~1~")} == before));
  CHECK(json(".out.json.~2~")["complete"] == true);

  REQUIRE(run(short_chain, {"--force"}).status == 0);
  REQUIRE(run(short_chain, {"--resume"}).status == 0);
  CHECK_FALSE((has(".chain.1.npy.~2~") || has(".out.json.~3~")));
  REQUIRE(run("task: generate\ngauge.file: '*chain*'").status == 0);
  CHECK(json()["results"].size() == 2);
  CHECK_THAT(run("task: generate\ngauge.file: '.chain*'").err, says("matches no file"));
  CHECK(run("task: generate\ngauge.file: .chain.1.npy.~1~").status == 0);
}

TEST_CASE_METHOD(EnsembleFolder,
                 "A chain goes on with the numbers of the file that it starts from") {
  REQUIRE(run(short_chain, {"--set", "gauge.first=8"}).status == 0);
  CHECK(column("configuration") == Json{8, 9});
  const std::string going_on = short_chain + "gauge.file: chain.9.npy";
  REQUIRE(run(going_on).status == 0);
  CHECK(column("configuration") == Json{10, 11});
  CHECK(json()["input"]["gauge"]["first"] == 10);
  CHECK((has("chain.11.npy") && !has("chain.0.npy")));
  REQUIRE(run(going_on, {"--set", "gauge.first=0"}).status == 0);
  CHECK(column("configuration") == Json{0, 1});
  REQUIRE(run(going_on, {"--set", "output.gauge=other.{n}.npy"}).status == 0);
  CHECK(column("configuration") == Json{0, 1});
  CHECK_THAT(run(going_on, {"--set", "gauge.first=8"}).err, says("never overwritten"));
}

TEST_CASE_METHOD(EnsembleFolder,
                 "The vectors of another configuration are not replaced in silence") {
  add_field("a.1.npy", 1);
  add_field("{n}.npy", 2);
  const auto warnings_on = [&](const std::string& file, const std::string& output,
                               const Words& options = {}) {
    REQUIRE(run("task: sign\nsign.tolerance: 0.1\ngauge.file: '" + file + "'\noutput.vector: '" +
                    output + "'",
                options)
                .status == 0);
    return warnings();
  };
  CHECK(warnings_on("a.1.npy", "y.{n}") == "[]");
  CHECK(warnings_on("a.1.npy", "y.{n}") == "[]");
  CHECK_THAT(warnings_on("{n}.npy", "y.{n}"), says("y.0: holds the vectors of another"));
  CHECK(warnings_on("a.1.npy", "y.{n}", {"--force"}) == "[]");
  CHECK(warnings_on("*.npy", "y.{name}.{n}") == "[]");
  CHECK((has("y.a.1.0") && has("y.{n}.1")));
  CHECK_THAT(run("task: sign\nlattice: 4x4\ngauge.group: U(1)\noutput.vector: 'y.{name}'").err,
             says("no gauge.file"));
}

TEST_CASE_METHOD(EnsembleFolder,
                 "A run resumes with more files and other limits in a moved folder") {
  add_field("here/r1/u.10.npy", 1);
  add_field("here/r1/u.30.npy", 2);
  add_field("here/r2/u.10.npy", 3);
  write("here/in.yaml",
        "task: generate\ngauge.file: r*/u.*.npy\nstore: modes\noutput.gauge: 'copy.{n}.npy'");
  REQUIRE(overlap({"run", "here/in.yaml", "--json", "here/out.json"}).status == 0);
  Json seconds = column("seconds", "here/out.json");
  std::filesystem::rename(path("here"), path("there"));
  add_field("there/r1/u.20.npy", 4);
  const Words resume{"run",      "there/in.yaml", "--json",         "there/out.json",
                     "--resume", "--set",         "sign.memory=1GB"};
  REQUIRE(overlap(resume).status == 0);
  const Json result = json("there/out.json");
  seconds.push_back(result["results"].at(3)["seconds"]);
  CHECK(column("seconds", "there/out.json") == seconds);
  CHECK(result["results"][2]["gauge_file"] == path("there/r2/u.10.npy"));
  CHECK((read("there/copy.3.npy") == read("there/r1/u.20.npy")));
  CHECK(result["jobs"].size() == 2);
  CHECK_THAT(result["date"].get<std::string>(), Catch::Matchers::Matches("20..-..-..T..:..:..Z"));
  CHECK(result["host"] == result["jobs"][1]["host"]);
  REQUIRE(overlap({"run", "there/in.yaml", "--json", "out.json", "--set", "output=null"}).status ==
          0);
  CHECK(json()["summary"] == result["summary"]);

  std::filesystem::remove(path("there/r1/u.10.npy"));
  CHECK_THAT(overlap(resume).err, says("no longer names") && !says("leave out"));
  CHECK(json("there/out.json") == result);
}

TEST_CASE_METHOD(EnsembleFolder, "Several chains resume with more configurations") {
  add_field("a.npy", 1);
  add_field("b.npy", 2);
  const std::string input =
      "task: generate\ngauge: {file: [a.npy, b.npy], beta: 2, sweeps: 1, separation: 1, "
      "configurations: 3}";
  REQUIRE(job(input, "whole.json").status == 0);
  REQUIRE(run(input, {"--set", "gauge.configurations=2"}).status == 0);
  const Json seconds = column("seconds");
  REQUIRE(run(input, {"--resume"}).status == 0);
  CHECK(column("seconds")[3] == seconds[2]);
  CHECK(json()["summary"] == json("whole.json")["summary"]);
  CHECK(json()["summary"][0]["chains"] == 2);
  CHECK_THAT(run(input, {"--resume", "--set", "gauge.configurations=2"}).err,
             says("may only grow"));
}

TEST_CASE_METHOD(EnsembleFolder, "A file whose name is not UTF-8 is resumed and reported") {
  add_field("u\xE8.npy", 1);
  add_field("u\xE9.npy", 2);
  const std::string input = "task: generate\ngauge.file: u*.npy";
  REQUIRE(run(input).status == 0);
  const Json rows = json()["results"];
  CHECK(rows[1]["gauge_file"] == path("u\\xE9.npy"));
  write("u\xFF.npy", read("u\xE9.npy"));
  const Outcome outcome = run(input, {"--resume", "--csv", "out.csv", "--report", "out.html"});
  REQUIRE(outcome.status == 0);
  CHECK(json()["results"][1] == rows[1]);
  for (const std::string& text : {read("out.csv"), read("out.html"), outcome.err}) {
    CHECK_THAT(text, says("u\\xFF.npy"));
    CHECK_NOTHROW(Json(text).dump());
  }
  CHECK(run(json()["input"].dump()).status == 0);
  for (const std::string bytes :
       {"\xC3", "\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "a\xE2\x82"}) {
    CHECK_NOTHROW(Json(detail::as_utf8(bytes)).dump());
    CHECK(detail::with_raw_bytes(detail::as_utf8(bytes)) == bytes);
  }
  CHECK(detail::as_utf8("é€𝜌") == "é€𝜌");
}

}  // namespace overlap::test
