#include "support/catch.hpp"
#include "support/study.hpp"

namespace overlap::test {
namespace {

const std::string compared_input =
    "task: sign\ngauge: {file: " + in_source("tests/data/u1_16x16_charge2.npy") +
    "}\nscan: {sign.method: [single-pass, two-pass], sign.poles: [8, 64]}\nrepeat: 2";

}  // namespace

TEST_CASE("A report ranks equal work and flags the rest and keeps text as text") {
  const Sandbox sandbox;
  REQUIRE(sandbox.run(compared_input, {"--report", "own.html", "--csv", "own.csv"}).status == 0);
  CHECK_THAT(sandbox.read("own.html"), says("the paper: 0.7"));
  CHECK(count_of(sandbox.read("own.csv"), "\n") == 5);

  Json steady = sandbox.json();
  for (Json& row : steady["results"]) set_timings(row, {1, 1, 1});
  sandbox.write("out.json", steady.dump());
  Json twice_as_fast = on_other_machine(steady, "=<script>alert(1)</script>", 2);
  twice_as_fast["warnings"].push_back("<img src=x>");
  sandbox.write("fast.json", twice_as_fast.dump());
  Json looser = sandbox.json();
  looser["input"]["sign"]["tolerance"] = 1e-3;
  sandbox.write("loose.json", looser.dump());

  const Outcome outcome = sandbox.overlap({"report", "out.json", "fast.json", "loose.json",
                                           "--output", "all.html", "--csv", "all.csv"});
  REQUIRE(outcome.status == 0);
  const std::string page = sandbox.read("all.html");
  CHECK(count_of(page, "<td>2</td><td>out</td>") == 4);
  CHECK_THAT(page, says("2 (2 to 2) times as fast as out"));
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
    set_timings(row, {seconds, seconds});
    row.update(Json{{"setup_seconds", row["method"] == "lanczos" ? 1 : 10},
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
    CHECK_THAT(
        page.substr(0, page.find("<svg")),
        says("single-pass (poles 32), 1.56 (1.56 to 1.56) times as fast as two-pass (poles 32)") &&
            says(">3.2 s<") && says("13.2 s; lanczos has less set-up, and took 8 s") &&
            says("for two-pass, lanczos; up to") &&
            says("between poles 32 and 64, with two-pass faster above") &&
            says("2 of 7 ways missed the tolerance") && !says("too few poles"));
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
    set_timings(result["results"][0], {2, 2, 2, 2, 2});
    set_timings(result["results"][1], of_chebyshev);
    result["results"][0]["setup_seconds"] = 1;
    result["results"][1]["setup_seconds"] = 5;
    for (Json& row : result["results"]) row["setup_h_applications"] = 100;
    return page_of(sandbox, {result});
  };
  CHECK_THAT(findings_with({1, 1, 9, 1, 1}),
             says("chebyshev, 2 (2 to 2) times as fast as two-pass") && says(">6 s<"));
  CHECK_THAT(findings_with({1, 3, 9, 1, 1}),
             says("chebyshev or two-pass: cannot be told; about") && says("repeats would tell"));
  CHECK_THAT(findings_with({1.99, 2.01, 2, 1.98, 2.02}), says("equal within 5%"));
}

TEST_CASE("A crossing is stated only where the timings show it, beside its prediction") {
  const Sandbox sandbox;
  // The two cross at 48 / L poles.
  const Words rows =
      stretches(page_of(sandbox, {made_up_study(sandbox)}), "<tr><td data-head", "</tr>");
  REQUIRE(rows.size() == 4);
  CHECK_THAT(rows[0], says("lattice 2²") &&
                          says("between poles 16 and 32, with two-pass faster above") &&
                          says("at 24 poles") && says("spends 67% on its shifts"));
  CHECK_THAT(rows[1], says("between poles 8 and 16") && says("at 12 poles"));
  CHECK_THAT(rows[2], says("between poles 4 and 8") && says("at 6 poles"));
  CHECK_THAT(rows[3],
             says("none: two-pass is faster throughout") && says("none: two-pass throughout"));
  // Three edges within rows, and three between them; and the legend.
  CHECK(count_of(sandbox.read("page.html"), "class=\"crossing\"") == 7);

  const std::string noisy = page_of(sandbox, {made_up_study(sandbox, 0.5)});
  CHECK_THAT(noisy, !says("between poles") && !says("class=\"crossing\"") &&
                        says("repeats would tell") && says("at 24 poles"));
}

TEST_CASE("Load on one machine is no difference between machines") {
  const Sandbox sandbox;
  const Json quiet = made_up_study(sandbox);
  Json slow = on_other_machine(quiet, quiet["machine"]["processor"], 0.5);
  const auto speed_ups = [&] {
    const std::string page = page_of(sandbox, {slow, quiet});
    CHECK((count_of(page, "times as fast as a") > 0) == (count_of(page, "<title>Speed-up") > 0));
    return stretches(page, "<td data-head=\"speed-up", "</td>").back();
  };
  CHECK_THAT(speed_ups(), says("the same machine and build"));
  slow["machine"]["processor"] = "another";
  CHECK_THAT(speed_ups(), says("2 (1.99 to 2.01) times as fast as a"));
  for (Json& row : slow["results"]) row["cpu_share_all"] = {0.5, 0.9, 1, 0.5, 0.5};
  CHECK_THAT(speed_ups(), says("cannot be told, as timings were disturbed"));
  CHECK_THAT(sandbox.read("page.html"),
             says("32 of 40 timings were disturbed") && says("<td>4 of 5</td>"));
}

TEST_CASE("Rows that give different answers are not ranked against each other") {
  const Sandbox sandbox;
  REQUIRE(sandbox
              .run("task: sign\ngauge.group: U(1)\nscan: {lattice: [4x4, 6x6], sign.poles: [1]}",
                   {"--report", "page.html"})
              .status == 0);
  CHECK_THAT(sandbox.read("page.html"), says("lattice 4²") && says("lattice 6²") &&
                                            says(">nothing reached the tolerance<") &&
                                            !says("as fast as"));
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
    const std::string page = sandbox.read("own.html");
    CHECK_THAT(page.substr(0, page.find("<h2>Costs")),
               says("<title>" + task[1]) && says("over 2 fields"));
  }
}

}  // namespace overlap::test
