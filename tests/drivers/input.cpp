#include <fmt/format.h>

#include <overlap/drivers/input/experiment.hpp>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace overlap::test {
namespace {

const std::string least_input = "task: sign\nlattice: [4, 4, 4]\ngauge:\n  group: SU(2)\n";

drivers::Experiment experiment_from(const std::string& text, const Words& assignments = {},
                                    const std::string& folder = "/") {
  drivers::Document document = drivers::parse_document(text, "mine.yaml", folder);
  for (const std::string& assignment : assignments) drivers::override_key(document, assignment);
  return drivers::make_experiment(document);
}

Json echo_of(const std::string& text, const Words& assignments = {}) {
  return drivers::echo_input(experiment_from(text, assignments), 3);
}

std::string as_utf16(const std::string& text, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

}  // namespace

TEST_CASE("Input as people type and save it gives the clean file's settings") {
  const Json clean = echo_of(
      "task: sign\nlattice: [8, 8, 8]\ngauge: {group: SU(3), sweeps: 100}\nsign: {method: "
      "single-pass, tolerance: 1e-9, memory: 500000000}\n");
  const std::string typed =
      "# \xCE\xB2 = 6\r\nTask: SIGN\r\nlattice: 8x8x8\r\ngauge: {Group: su3, sweeps: "
      "'1e2'}\r\nsign.method: Single_Pass\r\nSIGN: {tolerance: 1d-9, memory: 500 MB}";
  std::string old_mac = typed;
  old_mac.erase(std::remove(old_mac.begin(), old_mac.end(), '\n'), old_mac.end());
  for (const std::string& text :
       {typed, "\xEF\xBB\xBF" + typed, as_utf16(typed, true), as_utf16(typed, false), old_mac,
        "---\n" + typed + "\n---\n", drivers::json_text(clean)}) {
    CHECK(echo_of(text) == clean);
  }
  CHECK(echo_of(least_input + "  seed: 18446744073709551615")["gauge"]["seed"] ==
        ~std::uint64_t{0});
  for (const std::string lattice : {"8.8.8", "8 8 8", "8 \xC3\x97 8 X 8", "['8', 8.0, +8]"})
    CHECK(echo_of(least_input, {"lattice=" + lattice})["lattice"] == clean["lattice"]);
}

TEST_CASE("Wrong or ambiguous input is refused with file and line and key and a suggestion") {
  const std::vector<Words> cases{
      {"sign:\n  tolerence: 1e-8",
       "mine.yaml:6: unknown key 'sign.tolerence'; did you mean 'sign.tolerance'?"},
      {"poles: 8", "mine.yaml:5", "did you mean 'sign.poles'"},
      {"  beta: 3,5", "mine.yaml:5: gauge.beta", "3.5"},
      {"operator: {kappa: 0,3}", "mine.yaml:5", "with a point"},
      {"  sweeps: 5.5", "mine.yaml:5: gauge.sweeps", "whole number"},
      {"  beta: .nan", "gauge.beta"},
      {"  beta: NaN", "gauge.beta"},
      {"  beta: 1e999", "gauge.beta"},
      {"  beta: 1e-999", "gauge.beta"},
      {"  beta: ++1", "gauge.beta"},
      {"  beta: 0x10", "gauge.beta"},
      {"  beta: 1e", "gauge.beta"},
      {"  seed: 18446744073709551616", "from 0 to 18446744073709551615"},
      {"  seed: 1e18", "in digits alone"},
      {"  beta: [1, 2]", "under scan"},
      {"  GROUP: U(1)", "mine.yaml:5", "repeated", "line 4"},
      {"gauge: {beta: 1}", "repeated"},
      {"sign: {method: tow-pass}", "did you mean 'two-pass'"},
      {"sign: {poles: 0}", "must be auto or a whole number from 1"},
      {"sign: two-pass", "sign must hold keys"},
      {"ranks: 1.2", "mine.yaml:5: ranks"},
      {"operator: {kappa: 0.3, rho: 1}", "not both"},
      {"  file: a.nersc\n  beta: 2", "mine.yaml:6", "gauge.sweeps"},
      {"source: {type: random, spin: 1}", "point source"},
      {"scan: {sign.poles: [8, -1]}", "scan.sign.poles", "'-1'"},
      {"scan: {sign.pole: [8]}", "did you mean 'sign.poles'"},
      {"scan: {task: [sign]}", "cannot be scanned"},
      {"\tbeta: 1", "mine.yaml:5", "tabs"},
      {"```", "Markdown"},
      {"repeat:\xC2\xA0"
       "2\nranks: auto",
       "no-break"},
      {"---\nrepeat: 2", "second YAML document"}};
  for (const Words& wrong : cases) {
    CAPTURE(wrong[0]);
    for (std::size_t i = 1; i < wrong.size(); ++i)
      CHECK_THROWS_WITH(experiment_from(least_input + wrong[0]), says(wrong[i]));
  }
  CHECK_THROWS_WITH(experiment_from(""), says("'task' is missing"));
  CHECK_THROWS_WITH(experiment_from(","), says("mine.yaml"));
}

TEST_CASE("Input past the limits is refused before it grows") {
  CHECK_THROWS_WITH(experiment_from(least_input + std::string(1U << 20U, '#')), says("1 MiB"));
  CHECK_THROWS_WITH(experiment_from("task: " + std::string(5000, '[') + std::string(5000, ']')),
                    says("nesting"));
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 12; ++i)
    laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n",
                          i, i - 1);
  CHECK_THROWS_WITH(experiment_from(laughs), says("aliases"));
  CHECK_THROWS_WITH(experiment_from("task: &a [*a]"), says("alias"));
  CHECK_THROWS_WITH(
      experiment_from(least_input + "scan: {gauge.seed: &s [1,2,3,4,5,6,7,8,9,10,11], source.seed: "
                                    "*s, sign.poles: *s, gauge.beta: *s}"),
      says("14641 combinations"));
}

TEST_CASE("The command line overrides and removes keys") {
  const std::string input = least_input +
                            "  beta: 2\noperator: {kappa: 0.3}\nscan: {sign.poles: [4, 8], "
                            "sign.method: [single-pass, two-pass, auto]}";
  const std::vector<drivers::Settings> all = experiment_from(input).combinations;
  REQUIRE(all.size() == 6);
  CHECK(all[4].scanned == Json{{"sign.poles", 8}, {"sign.method", "two-pass"}});
  CHECK(experiment_from(input, {"sign.poles=64"}).combinations.size() == 3);
  CHECK(experiment_from(input, {"scan=null", "scan.gauge.seed=[1, 2]"}).combinations.size() == 2);
  CHECK_FALSE(echo_of(input, {"gauge.beta=null"})["gauge"].contains("beta"));
  CHECK(experiment_from(input, {"operator.rho=1"}).combinations[0].wilson.parameters(3).kappa ==
        0.25);
  const Json on_file = echo_of(input, {"gauge.file=/x.nersc"});
  CHECK_FALSE(on_file.contains("lattice"));
  CHECK_FALSE(on_file["gauge"].contains("beta"));
  CHECK_THROWS_WITH(experiment_from(input, {"sign.pols=3"}), says("--set sign.pols: unknown key"));
  CHECK_THROWS_WITH(experiment_from(input, {"sign.poles"}), says("KEY=VALUE"));
}

TEST_CASE("Patterns give files in natural order from the input's folder") {
  const Sandbox sandbox;
  Words expected;
  for (const std::string number : {"2", "10", "0100"})
    expected.push_back(sandbox.write("r[1] \xC3\xBC/cfg." + number + ".x", ""));
  const auto files = [&](const std::string& value) {
    return experiment_from("task: sign\ngauge.file: " + value, {}, sandbox.path("r[1] \xC3\xBC"))
        .combinations[0]
        .gauge.files;
  };
  CHECK(files("cfg.*.x") == expected);
  CHECK(files("[cfg.10.x, cfg.2.x]") == Words{expected[1], expected[0]});
  CHECK_THROWS_WITH(files("none.*"), says("matches no file"));
}

}  // namespace overlap::test
