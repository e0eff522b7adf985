#include <algorithm>
#include <map>
#include <set>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/report/figures.hpp>

namespace overlap::drivers {
namespace {

std::vector<Plot::Mark> cache_marks(const std::vector<Run>& runs) {
  std::map<double, std::string> levels;
  for (const Run& run : runs) {
    int level = 0;
    for (const Json& bytes : member(run.result["machine"], "cache_bytes"))
      levels.emplace(bytes.get<double>() / 1e6,
                     "L" + std::to_string(++level) + " " + format_bytes(bytes));
  }
  std::vector<Plot::Mark> marks;
  marks.reserve(levels.size());
  for (const auto& [megabytes, label] : levels) marks.push_back({megabytes, label});
  return marks;
}

/// Scanned numbers and lattices; failing those, the first scanned key or the configuration.
std::vector<std::string> axis_keys(const std::vector<Run>& runs) {
  std::vector<std::string> keys;
  for (const Run& run : runs) {
    std::vector<std::string> own;
    for (const auto& scan : member(run.result["input"], "scan").items()) {
      if (scan.key() == "lattice" || scan.value().at(0).is_number()) own.push_back(scan.key());
    }
    if (own.empty())
      own.push_back(scanned_keys(run.result).empty() ? "configuration"
                                                     : scanned_keys(run.result).front());
    std::copy_if(own.begin(), own.end(), std::back_inserter(keys), [&](const std::string& key) {
      return std::count(keys.begin(), keys.end(), key) == 0;
    });
  }
  return keys;
}

/// For the runs that scan a key. The series are those of the plots against `on_axis`.
Plot error_figure(const std::vector<Run>& runs, const std::string& on_axis) {
  Plot plot;
  plot.title = "Time against the error reached";
  plot.x_label = "error bound";
  plot.y_label = "seconds";
  plot.joins_points = false;
  plot.shows_all_x_marks = true;
  std::set<double> tolerances;
  for (const Run& run : runs) {
    if (scanned_keys(run.result).empty()) continue;
    for (const Json& row : run.result["results"]) {
      if (!(member(row, "error_bound").is_number() && row["error_bound"] > 0)) continue;
      const Numbers times = row.at("seconds_all");
      if (times.empty()) continue;
      plot.add(series_name(runs, run, row, on_axis == "sign.method" ? "" : on_axis),
               median_point(row["error_bound"], times, misses_tolerance(run.result, row)));
      const Json tolerance = setting_of(run.result, row, "sign.tolerance");
      if (run.result["task"] == "sign" && tolerance.is_number())
        tolerances.insert(tolerance.get<double>());
    }
  }
  if (tolerances.size() == 1) plot.x_marks = {{*tolerances.begin(), "tolerance"}};
  return plot;
}

void add_figures_against(std::vector<Plot>& plots, const std::vector<Run>& runs,
                         const std::string& key, const Json& compared) {
  PlotAgainst time(runs, key, "Time", "seconds");
  PlotAgainst memory(runs, key, "Work space", "MB on each rank");
  PlotAgainst ratio(runs, key == "sign.method" ? "pair" : key,
                    "Two-pass time over single-pass time", "ratio");
  PlotAgainst speed_up(runs, key, "Speed-up over the first run with this work", "speed-up");
  PlotAgainst cache(runs, "working_set_bytes", "Time against the working set",
                    "ns per site and iteration");
  std::size_t line = 0;
  for (const Run& run : runs) {
    const std::vector<std::string> scanned = scanned_keys(run.result);
    const bool has_key = key == "configuration"
                             ? scanned.empty()
                             : std::count(scanned.begin(), scanned.end(), key) > 0;
    for (const Json& row : run.result["results"]) {
      const Json& comparison = compared[line++];
      if (!has_key) continue;
      time.add(run, row, row.at("seconds_all"));
      memory.add(run, row, member(row, "work_bytes"), 1e-6);
      speed_up.add(run, row, member(comparison, "speed_up"));
      if (key == "lattice" && row.contains("sources"))
        cache.add(run, row, row["seconds_all"],
                  1e9 / sites_in(row.at("lattice")) / row.value("iterations", 1.0) /
                      row.value("sources", 1.0));
    }
    for (Json pair : has_key ? two_pass_ratios(run.result) : Json::array()) {
      pair["pair"] = run.name;
      ratio.add(run, pair, member(pair, "ratio_all"));
    }
  }
  memory.plot().y_marks = cache.plot().x_marks = cache_marks(runs);
  ratio.plot().y_marks = {{ratio_in_the_paper, "the paper: 0.7"}, {1, "equally fast"}};
  if (key == "sign.method") ratio.plot().x_label = "run";
  speed_up.plot().y_marks = {{1, "equally fast"}};
  ratio.plot().shows_all_y_marks = speed_up.plot().shows_all_y_marks = true;
  for (PlotAgainst* figure : {&time, &memory, &ratio, &cache, &speed_up})
    plots.push_back(figure->finish());
}

}  // namespace

std::vector<Plot> cost_figures(const std::vector<Run>& runs, const Json& compared) {
  std::vector<Plot> plots;
  const std::vector<std::string> keys = axis_keys(runs);
  for (const std::string& key : keys) add_figures_against(plots, runs, key, compared);
  if (!keys.empty()) plots.insert(plots.begin() + 1, error_figure(runs, keys.front()));
  share_styles(plots);
  return plots;
}

}  // namespace overlap::drivers
