#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/ratio_figures.hpp>

namespace overlap::drivers {
namespace {

/// Ascending if they have an order, and else as the input has them.
std::vector<Json> scanned_values(const Json& result, const std::string& key) {
  std::vector<Json> values = result["input"].at("scan").at(key);
  if (is_among(key, ordered_keys(result)))
    std::stable_sort(values.begin(), values.end(),
                     [](const Json& a, const Json& b) { return place_of(a) < place_of(b); });
  return values;
}

Names texts_of(const std::string& key, const std::vector<Json>& values) {
  Names texts;
  for (const Json& value : values) texts.push_back(value_text(key, value));
  return texts;
}

std::size_t number_in(const std::vector<Json>& values, const Json& value) {
  return std::find(values.begin(), values.end(), value) - values.begin();
}

}  // namespace

AxisSettings axis_of_key(const std::vector<Run>& runs, const std::string& key) {
  if (key == "configuration") return {key, Quantity::count};
  AxisSettings axis{key == "lattice" ? "lattice, by its sites" : key, Quantity::setting};
  for (const Run& run : runs) {
    for (const Json& row : run.result["results"])
      axis.ticks.emplace(place_of(row.at(key)), value_text(key, row[key]));
  }
  return axis;
}

Plot ratio_plot(const std::vector<Run>& runs, const std::string& key) {
  Plot plot{"Two-pass over single-pass",
            axis_of_key(runs, key),
            {"ratio of times", Quantity::magnitude, {}, {{ratio_in_the_paper, ""}, {1, ""}}, true}};
  plot.shares_y = true;
  plot.note = fmt::format("Grey lines mark 1, and the paper: {}. Bars are 95% intervals.",
                          ratio_in_the_paper);
  for (const Run& run : runs) {
    const Names others = without(scanned_keys(run.result), {"sign.method", key});
    for (const MethodPair& pair : method_pairs(run.result)) {
      Curve curve{"", name_from_keys(*pair.two_pass, others), runs.size() > 1 ? run.name : "",
                  run.machine};
      const double x = place_of(pair.two_pass->at(key));
      const TimeRatio& ratio = pair.ratio;
      const double of_all = pair.two_pass->at("seconds").get<double>() /
                            pair.single_pass->at("seconds").get<double>();
      const double y = ratio.timings > 0 ? ratio.value : of_all;
      plot.add(curve,
               {x, y, ratio.is_bounded() ? ratio.low : y, ratio.is_bounded() ? ratio.high : y,
                pair.misses_tolerance, ratio.timings == 0});
      curve.is_predicted = true;
      plot.add(curve, {x, pair.predicted, pair.predicted, pair.predicted});
    }
  }
  return plot;
}

std::vector<RatioMap> ratio_maps(const std::vector<Run>& runs, const std::string& key) {
  std::vector<RatioMap> maps;
  for (const Run& run : runs) {
    const Names others =
        without(ordered_keys(run.result) + scanned_keys(run.result), {"sign.method", key});
    if (others.empty()) continue;
    const std::string& second = others.front();
    const Names rest = without(scanned_keys(run.result), {"sign.method", key, second});
    const std::vector<Json> across = scanned_values(run.result, key);
    const std::vector<Json> down = scanned_values(run.result, second);
    for (const MethodPair& pair : method_pairs(run.result)) {
      const Json& row = *pair.two_pass;
      RatioMap& map =
          find_or_add(maps, listed({runs.size() > 1 ? run.name : "", name_from_keys(row, rest)}));
      map.x_label = key;
      map.y_label = second;
      map.columns = texts_of(key, across);
      map.rows = texts_of(second, down);
      map.cells[{number_in(down, row.at(second)), number_in(across, row.at(key))}] = {
          pair.ratio, pair.predicted};
    }
  }
  return maps;
}

}  // namespace overlap::drivers
