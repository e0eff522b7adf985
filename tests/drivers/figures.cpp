#include <map>
#include <set>

#include <overlap/drivers/report/draw/axis.hpp>

#include "support/catch.hpp"
#include "support/study.hpp"

namespace overlap::test {
namespace {

Words figures_in(const std::string& page, const std::string& title = "") {
  Words figures;
  for (const std::string& svg : stretches(page, "<svg", "</svg>")) {
    if (count_of(svg, "<title>" + title) > 0) figures.push_back(svg);
  }
  return figures;
}

bool has_chromium(const Sandbox& sandbox) {
  return sandbox.wait_for(sandbox.start({"chromium", "--version"})).status == 0;
}

/// No name resolves, so the file has to stand on its own.
std::string opened_in_chromium(const Sandbox& sandbox, const std::string& file) {
  const Outcome browser = sandbox.wait_for(sandbox.start(
      {"chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
       "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + sandbox.path("profile"),
       "--dump-dom", "file://" + sandbox.path(file)}));
  REQUIRE(browser.status == 0);
  return browser.out;
}

/// One for each width and font.
Words verdicts_on(const Sandbox& sandbox, const std::string& page) {
  std::string source;
  for (const char c : Json(page).dump()) source += c == '<' ? "\\u003c" : std::string(1, c);
  sandbox.write("check.html",
                "<!DOCTYPE html><meta charset=utf-8><body><script>const source = " + source + ";" +
                    read_file(in_source("tests/drivers/layout_faults.js")) + "</script>");
  Words verdicts = stretches(opened_in_chromium(sandbox, "check.html"), "<output>", "</output>");
  REQUIRE(verdicts.size() == 4);
  return verdicts;
}

void check_layout(const Sandbox& sandbox, const std::string& page) {
  REQUIRE_FALSE(figures_in(page).empty());
  for (const std::string& verdict : verdicts_on(sandbox, page))
    CHECK(verdict == "<output>" + std::to_string(figures_in(page).size()) + " figures; no faults");
}

std::string physics_page(const Sandbox& sandbox, const std::string& keys) {
  REQUIRE(sandbox
              .run("gauge: {group: U(1), beta: 2, sweeps: 20, configurations: 6}\n" + keys,
                   {"--report", "page.html"})
              .status == 0);
  return sandbox.read("page.html");
}

const std::string hadrons =
    "task: propagator\nlattice: 2x2x2x12\npropagator: {masses: [0.1, 0.4], correlators: [pion, "
    "mesons]}";

}  // namespace

TEST_CASE("A panel has at most six curves and a colour is a method and a line a machine") {
  const Sandbox sandbox;
  const Json study = made_up_study(sandbox);
  const std::string page = page_of(sandbox, {study, on_other_machine(study, "other", 2)});
  for (const std::string& svg : figures_in(page)) CHECK(count_of(svg, "class=\"curve\"") <= 6);
  CHECK(figures_in(page, "Two-pass over single-pass, as a map").size() == 2);
  CHECK(figures_in(page, "Time by part").size() == 8);

  const Words times = figures_in(page, "Time<");
  REQUIRE(times.size() == 8);
  for (const std::string& svg : times) {
    for (const std::string poles : {"4", "8", "16", "32"})
      CHECK_THAT(svg, says("text-anchor=\"middle\">" + poles + "</text>"));
    // Measured and predicted.
    const std::string dashes = count_of(svg, ", a</desc>") > 0 ? "none" : "7 3";
    CHECK(count_of(svg, "#0072B2\" stroke-dasharray=\"" + dashes) == 2);
    CHECK(count_of(svg, "#D55E00\" stroke-dasharray=\"" + dashes) == 2);
  }
  std::map<std::string, std::set<std::string>> names_of_colours;
  for (const std::string& key : stretches(page, "<g transform=", "</text>")) {
    for (const std::string& colour : stretches(key, "z\" fill=\"#", "\" "))
      names_of_colours[colour].insert(key.substr(key.rfind('>') + 1));
  }
  CHECK(names_of_colours.at("z\" fill=\"#D55E00") == std::set<std::string>{"single-pass"});
}

TEST_CASE("Runs that differ in their threads are drawn against those") {
  const Sandbox sandbox;
  REQUIRE(sandbox.run("task: sign\ngauge.group: U(1)\nlattice: 2x2").status == 0);
  std::vector<Json> runs;
  for (const int threads : {1, 2, 4, 48}) {
    runs.push_back(on_other_machine(sandbox.json(), "one", threads));
    runs.back()["machine"]["threads"] = threads;
  }
  const std::string svg = figures_in(page_of(sandbox, runs), "Time<").at(0);
  CHECK_THAT(svg, says(">threads (log scale)<") && says(">48<"));
  CHECK(count_of(svg, "class=\"curve\"") == 1);
}

TEST_CASE("Each quantity has the axis that suits it") {
  using drivers::Quantity;
  const auto axis_for = [](Quantity quantity, const std::vector<double>& values, double error = 0) {
    std::vector<drivers::Axis::Value> all;
    all.reserve(values.size());
    for (const double value : values) all.push_back({value, value - error, value + error});
    return drivers::Axis({"x", quantity}, all);
  };
  CHECK(axis_for(Quantity::count, {1, 31}).label() == "x");
  CHECK(axis_for(Quantity::count, {0, 1}).ticks() == drivers::Ticks{{0, "0"}, {1, "1"}});
  CHECK(axis_for(Quantity::magnitude, {1, 1e-6, 0}, 1e-3).label() == "x (log scale)");
  CHECK(axis_for(Quantity::setting, {4, 8, 16}).label() == "x (log scale)");
  CHECK(axis_for(Quantity::setting, {0.1, 0.5, 0.9}).label() == "x");
  CHECK(axis_for(Quantity::size, {2, 3}).shows(0));
  CHECK_FALSE(axis_for(Quantity::amount, {0.5, 0.6}, 100).shows(2));
  for (const Quantity quantity :
       {Quantity::number, Quantity::count, Quantity::amount, Quantity::magnitude}) {
    for (const std::vector<double>& values : std::vector<std::vector<double>>{
             {0}, {1, 1}, {-3}, {1e-290, 1e290}, {1, 1 + 1e-15}, {1, 1 + 1e-8}, {-1, 0, 1}}) {
      const drivers::Axis axis = axis_for(quantity, values);
      CAPTURE(quantity, values);
      CHECK(axis.shows(values.back()));
      CHECK((!axis.ticks().empty() || quantity == Quantity::count));
      CHECK(axis.ticks().size() <= 9);
    }
  }
}

TEST_CASE("Correlators are drawn by their logarithm and effective masses against plain t",
          "[slow]") {
  const Sandbox sandbox;
  const std::string page = physics_page(sandbox, hadrons);
  for (const std::string channel : {"Pion", "Vector", "Axial"})
    CHECK_THAT(figures_in(page, channel + " correlator").at(0), says("(log scale)") && says(">t<"));
  CHECK_THAT(figures_in(page, "Pion effective mass").at(0), !says("log") && says(">t<"));
}

TEST_CASE("Each plot is also a file of its own, whatever its run is called") {
  const Sandbox sandbox;
  sandbox.write("..%x <b>.json", on_other_machine(made_up_study(sandbox), "other", 2).dump());
  const std::string page =
      page_of(sandbox, {made_up_study(sandbox)}, {"..%x <b>.json", "--figures", "new/plots"});
  std::multiset<std::string> written;
  for (const auto& file : std::filesystem::directory_iterator(sandbox.path("new/plots"))) {
    CHECK(file.path().filename().string().find_first_not_of(
              "abcdefghijklmnopqrstuvwxyz0123456789-.") == std::string::npos);
    written.insert(figures_in(read_file(file.path())).at(0));
  }
  const Words shown = figures_in(page);
  CHECK((written == std::multiset<std::string>(shown.begin(), shown.end())));
  CHECK(sandbox.has("new/plots/time-lattice-8p2-a.svg"));

  CHECK(sandbox.overlap({"report", "a.json", "--figures", "alone"}).status == 0);
  CHECK_THAT(sandbox.overlap({"report", "a.json"}).err, says("--output is required"));
  const std::string input = "task: sign\ngauge.group: U(1)\nlattice: 2x2";
  CHECK(sandbox.run(input, {"--figures", "own"}).status == 0);
  CHECK(sandbox.has("own/time.svg"));
  const Outcome refused = sandbox.run(input, {"--figures", "a.json"});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, says("cannot make the folder a.json"));
}

TEST_CASE("Browser: no text overlaps or is clipped, wide or narrow", "[slow]") {
  const Sandbox sandbox;
  SKIP_UNLESS(has_chromium(sandbox), "Chromium is not installed");
  const Json study = made_up_study(sandbox, 0.05);
  const std::string name =
      "WWW_a_name_far_longer_than_any_panel_is_wide_" + std::string(40, 'M') + ".json";
  sandbox.write(name, on_other_machine(study, "a third", 1e5).dump());
  const std::string page =
      page_of(sandbox, {study, on_other_machine(study, "other", 2)}, {name, "--figures", "plots"});
  check_layout(sandbox, page);
  CHECK_THAT(opened_in_chromium(sandbox, "plots/time-lattice-8p2-a.svg"),
             says("</svg>") && !says("parsererror"));

  const std::string spoiled = page + "<style>svg text { font-size: 30px; }</style>";
  CHECK_THAT(verdicts_on(sandbox, spoiled).at(0),
             says("overlap: ") && says("clipped: ") && says("on the data: "));

  for (const std::string& keys :
       {hadrons,
        std::string("lattice: 6x6\ntask: spectrum\nspectrum: {count: 8, flowed_charge: "
                    "true}\nscan.operator.rho: "
                    "[0.9, 1.1]"),
        std::string("lattice: 6x6\ntask: flow"),
        std::string("lattice: 6x6\ntask: sign\nscan: {sign.poles: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "
                    "11, 12, 100, "
                    "101, 102], "
                    "sign.method: [single-pass, single-pass-lean, two-pass, lanczos, chebyshev], "
                    "sign.precision: [double, mixed]}")}) {
    CAPTURE(keys);
    check_layout(sandbox, physics_page(sandbox, keys));
  }
}

TEST_CASE("Browser: a report of serial and openmp and mpi runs opens in Chromium") {
  const Sandbox sandbox;
  const std::filesystem::path builds = std::filesystem::path(build_dir).parent_path();
  SKIP_UNLESS(has_chromium(sandbox), "Chromium is not installed");
  sandbox.write(
      "in.yaml",
      "task: sign\ngauge.file: " + in_source("tests/data/u1_16x16_charge2.npy") +
          "\nscan: {sign.method: [single-pass, two-pass], sign.poles: [8, 64]}\nrepeat: 2");
  for (const std::string preset : {"serial", "openmp", "mpi"}) {
    SKIP_UNLESS(std::filesystem::exists(builds / preset / "overlap"),
                "the serial, openmp and mpi presets are not all built");
    Words command{builds / preset / "overlap", "run", "in.yaml", "--json", preset + ".json"};
    if (preset == "mpi") command.insert(command.begin(), {"mpirun", "-n", "2"});
    REQUIRE(sandbox.wait_for(sandbox.start(command)).status == 0);
    const Json row = sandbox.json(preset + ".json")["results"].at(0);
    CHECK((row["seconds_by_part"]["messages"] > 0) == (preset == "mpi"));
  }
  REQUIRE(
      sandbox.overlap({"report", "serial.json", "openmp.json", "mpi.json", "--output", "all.html"})
          .status == 0);
  CHECK_THAT(opened_in_chromium(sandbox, "all.html"),
             says("<td>serial</td><td>openmp</td><td>openmp</td>") && says("speed-up") &&
                 !says("not ranked"));
  check_layout(sandbox, sandbox.read("all.html"));
}

}  // namespace overlap::test
