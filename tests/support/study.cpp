#include "study.hpp"

#include <overlap/core/statistics/statistics.hpp>

#include "catch.hpp"

namespace overlap::test {

Json made_up_study(const Sandbox& sandbox, double noise) {
  REQUIRE(sandbox
              .run("task: sign\ngauge.group: U(1)\nlattice: 2x2\nsign.tolerance: 1e-3\n"
                   "scan.sign.method: [single-pass, two-pass]")
              .status == 0);
  Json result = sandbox.json();
  const Json methods = result["results"];
  result["results"].clear();
  result["input"]["scan"].update(
      {{"lattice", {{2, 2}, {4, 4}, {8, 8}, {32, 32}}}, {"sign.poles", {4, 8, 16, 32}}});
  for (const Json& lattice : result["input"]["scan"]["lattice"]) {
    for (const int poles : result["input"]["scan"]["sign.poles"]) {
      for (Json row : methods) {
        const double extent = lattice[0];
        const bool is_single = row["method"] == "single-pass";
        const double h = is_single ? 0.4 * extent : extent;
        const double shifts = is_single ? poles * extent * extent / 80 : 0;
        const double seconds = h + shifts;
        const double step = (is_single ? noise : -noise) * seconds;
        row.update({{"lattice", lattice},
                    {"sign.poles", poles},
                    {"poles", poles},
                    {"combination", result["results"].size()},
                    {"working_set_bytes", 1e4 * extent * extent * (is_single ? poles : 1)},
                    {"predicted_seconds", seconds}});
        row["seconds_by_part"] = {
            {"h", h}, {"shifts", shifts}, {"algebra", 0}, {"messages", 0}, {"other", 0}};
        set_timings(row, {seconds - step, seconds + step, seconds, seconds + step, seconds - step});
        result["results"].push_back(row);
      }
    }
  }
  return result;
}

void set_timings(Json& row, const std::vector<double>& timings) {
  row.update({{"seconds", median(timings)}, {"seconds_all", timings}, {"cpu_share", 1}});
  row.erase("cpu_share_all");
}

Json on_other_machine(Json result, const std::string& processor, double speed) {
  result["machine"]["processor"] = processor;
  for (Json& row : result["results"]) {
    std::vector<double> timings = row["seconds_all"];
    for (double& seconds : timings) seconds /= speed;
    set_timings(row, timings);
    if (row.contains("predicted_seconds")) row["predicted_seconds"] = row["seconds"];
  }
  return result;
}

std::string page_of(const Sandbox& sandbox, const std::vector<Json>& results, Words options) {
  options.insert(options.begin(), {"report", "--output", "page.html"});
  char letter = 'a';
  for (const Json& result : results) {
    options.push_back(std::string(1, letter++) + ".json");
    sandbox.write(options.back(), result.dump());
  }
  const Outcome outcome = sandbox.overlap(options);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  return sandbox.read("page.html");
}

std::size_t count_of(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

Words stretches(const std::string& text, const std::string& start, const std::string& end) {
  Words all;
  for (std::size_t at = 0; (at = text.find(start, at)) != std::string::npos; ++at)
    all.push_back(text.substr(at, text.find(end, at + start.size()) - at));
  return all;
}

}  // namespace overlap::test
