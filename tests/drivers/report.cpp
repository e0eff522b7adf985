#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

const std::string compared_input =
    "task: sign\ngauge: {file: " + in_source("tests/data/u1_16x16_charge2.npy") +
    "}\nscan: {sign.method: [single-pass, two-pass], sign.poles: [8, 64]}\nrepeat: 2";

std::size_t count_of(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

}  // namespace

TEST_CASE("A report ranks equal work and flags the rest and keeps text as text") {
  const Sandbox sandbox;
  REQUIRE(sandbox.run(compared_input, {"--report", "own.html", "--csv", "own.csv"}).status == 0);
  CHECK_THAT(sandbox.read("own.html"), says("the paper: 0.7"));
  CHECK(count_of(sandbox.read("own.csv"), "\n") == 5);

  Json twice_as_fast = sandbox.json();
  twice_as_fast["machine"]["processor"] = "=<script>alert(1)</script>";
  twice_as_fast["warnings"].push_back("<img src=x>");
  for (Json& row : twice_as_fast["results"]) row["seconds"] = row["seconds"].get<double>() / 2;
  sandbox.write("fast.json", twice_as_fast.dump());
  Json looser = sandbox.json();
  looser["input"]["sign"]["tolerance"] = 1e-3;
  sandbox.write("loose.json", looser.dump());

  const Outcome outcome = sandbox.overlap({"report", "out.json", "fast.json", "loose.json",
                                           "--output", "all.html", "--csv", "all.csv"});
  REQUIRE(outcome.status == 0);
  const std::string page = sandbox.read("all.html");
  CHECK(count_of(page, "<td>2</td><td>out</td>") == 4);
  CHECK_THAT(page, says("fast is 2 times as fast as out (the median of 4 rows"));
  CHECK(count_of(outcome.out, "different work from out: sign.tolerance") == 4);
  CHECK_THAT(page, says("loose is not ranked") && says("&#60;script&#62;") && !says("<script") &&
                       !says("<img"));
  CHECK_THAT(sandbox.read("all.csv"), says(",'=<script>"));

  looser["results"][0]["seconds_all"] = "many";
  for (const std::string& damaged :
       {std::string("{"), std::string("[]"), std::string(R"({"format": 2})"), looser.dump()}) {
    sandbox.write("bad.json", damaged);
    CHECK(sandbox.overlap({"report", "bad.json", "--output", "all.html"}).status == 2);
  }
  CHECK(sandbox.read("all.html") == page);
}

TEST_CASE("A report opens with the fastest and leanest accurate ways and where two-pass wins") {
  const Sandbox sandbox;
  REQUIRE(sandbox
              .run(compared_input, {"--set", "scan.sign.poles=[2, 32, 64]", "--set",
                                    "scan.sign.method=[single-pass, two-pass, lanczos]"})
              .status == 0);
  // Single-pass takes poles / 10 seconds, two-pass 4 to 6, and lanczos 7 with less set-up.
  Json result = sandbox.json();
  for (Json& row : result["results"]) {
    const double poles = row["sign.poles"];
    const double seconds = row["method"] == "single-pass" ? poles / 10
                           : row["method"] == "two-pass"  ? 4 + poles / 32
                                                          : 7;
    row.update(Json{{"seconds", seconds},
                    {"seconds_all", {seconds, seconds}},
                    {"setup_seconds", row["method"] == "lanczos" ? 1 : 10},
                    {"setup_h_applications", row["method"] == "lanczos" ? 100 : 1000}});
    CHECK(row["meets_tolerance"] == (poles > 2 || row["method"] == "lanczos"));
  }
  for (const bool as_in_earlier_files : {false, true}) {
    for (Json& row : result["results"]) {
      if (as_in_earlier_files) row.erase("meets_tolerance");
    }
    sandbox.write("timed.json", result.dump());
    REQUIRE(sandbox.overlap({"report", "timed.json", "--output", "page.html"}).status == 0);
    const std::string page = sandbox.read("page.html");
    CHECK_THAT(page.substr(0, page.find("<svg")),
               says("single-pass (poles 32) takes 3.2 s; with the set-up the fastest is lanczos, "
                    "at 8 s. Next is two-pass (poles 32), at 5 s.") &&
                   says("Leanest:</b> two-pass (poles 32) needs") &&
                   says("of work space, like lanczos.") &&
                   says("between sign.poles 32 and 64, and two-pass is faster above") &&
                   says("2 of 9 rows") && !says("too few poles") && !says("<table"));
    // Time, error and memory have both points and the ratio has one, and each has a legend.
    CHECK(count_of(page, "class=\"missed\"") == 3 * 2 + 1 + 4);
    CHECK_THAT(page, says("Time against the error reached"));
    CHECK(count_of(page, "class=\"flag\"") == 1);
  }
}

TEST_CASE("Noise in the timings decides no finding") {
  const Sandbox sandbox;
  REQUIRE(sandbox
              .run("task: sign\ngauge.group: U(1)\nlattice: 4x4\nscan: {sign.method: [two-pass, "
                   "chebyshev]}")
              .status == 0);
  const auto findings_with = [&](const std::vector<double>& of_chebyshev) {
    Json result = sandbox.json();
    result["results"][0].update(Json{{"seconds_all", {2, 2, 2, 2, 2}}, {"setup_seconds", 1}});
    result["results"][1].update(Json{{"seconds_all", of_chebyshev}, {"setup_seconds", 5}});
    for (Json& row : result["results"]) row["setup_h_applications"] = 100;
    sandbox.write("timed.json", result.dump());
    REQUIRE(sandbox.overlap({"report", "timed.json", "--output", "page.html"}).status == 0);
    return sandbox.read("page.html");
  };
  CHECK_THAT(findings_with({1, 1, 9, 1, 1}),
             says("chebyshev takes 1 s, or 6 s with the set-up. Next is two-pass, at 2 s."));
  CHECK_THAT(findings_with({1, 3, 9, 1, 1}), says("at 2 s, within the spread of the timings."));
}

TEST_CASE("Rows that give different answers are not ranked against each other") {
  const Sandbox sandbox;
  REQUIRE(sandbox
              .run("task: sign\ngauge.group: U(1)\nscan: {lattice: [4x4, 6x6], sign.poles: [1]}",
                   {"--report", "page.html"})
              .status == 0);
  CHECK_THAT(sandbox.read("page.html"),
             says("With lattice 4x4: nothing reached the tolerance. With "
                  "lattice 6x6: nothing reached the tolerance."));
}

TEST_CASE("Warnings that say the same are merged and none is lost") {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.run(
      "task: sign\nlattice: [4, 4]\ngauge: {group: U(1), configurations: 2}\noperator.kappa: 0.2\n"
      "scan: {sign.method: [single-pass, two-pass], sign.poles: [1, 2]}",
      {"--report", "page.html", "--quiet"});
  REQUIRE(outcome.status == 0);
  CHECK(sandbox.json()["warnings"].size() == 16);
  // Each of the two kinds once when it first comes, and once with all its places.
  CHECK(count_of(outcome.err, "\n") == 4);
  const std::string places =
      "(8 times, with configuration 0 or 1; sign.method single-pass or two-pass; sign.poles 1 or "
      "2)";
  const std::string page = sandbox.read("page.html");
  for (const std::string& text : {outcome.err, page}) {
    CHECK(count_of(text, places) == 2);
    CHECK_THAT(text, says("with [1 to 2] the approximation") && says("kappa = 0.2 is outside"));
  }
  CHECK(count_of(page, "<li>") == 16);
}

TEST_CASE("A report shows spectra and correlators") {
  const Sandbox sandbox;
  for (const Words& task :
       std::vector<Words>{{"spectrum", "Lowest eigenvalues"}, {"propagator", "Pion correlator"}}) {
    REQUIRE(sandbox
                .run("lattice: [4, 4]\ngauge: {group: U(1), beta: 5, sweeps: 5, configurations: "
                     "2}\ntask: " +
                         task[0],
                     {"--report", "own.html"})
                .status == 0);
    CHECK_THAT(sandbox.read("own.html"), says("<title>" + task[1]));
  }
}

TEST_CASE("Browser: a report of serial and openmp and mpi runs opens in Chromium") {
  const Sandbox sandbox;
  const std::filesystem::path builds = std::filesystem::path(build_dir).parent_path();
  SKIP_UNLESS(sandbox.wait_for(sandbox.start({"chromium", "--version"})).status == 0,
              "Chromium is not installed");
  sandbox.write("in.yaml", compared_input);
  for (const std::string preset : {"serial", "openmp", "mpi"}) {
    SKIP_UNLESS(std::filesystem::exists(builds / preset / "overlap"),
                "the serial, openmp and mpi presets are not all built");
    Words command{builds / preset / "overlap", "run", "in.yaml", "--json", preset + ".json"};
    if (preset == "mpi") command.insert(command.begin(), {"mpirun", "-n", "2"});
    REQUIRE(sandbox.wait_for(sandbox.start(command)).status == 0);
  }
  REQUIRE(
      sandbox.overlap({"report", "serial.json", "openmp.json", "mpi.json", "--output", "all.html"})
          .status == 0);
  // No name resolves, so the page has to stand on its own.
  const Outcome browser = sandbox.wait_for(sandbox.start(
      {"chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
       "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + sandbox.path("profile"),
       "--dump-dom", "file://" + sandbox.path("all.html")}));
  REQUIRE(browser.status == 0);
  CHECK(count_of(browser.out, "</svg>") == 5);
  CHECK_THAT(browser.out, says("<td>serial</td><td>openmp</td><td>openmp</td>") &&
                              says("Speed-up") && !says("not ranked"));
}

}  // namespace overlap::test
