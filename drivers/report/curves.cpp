#include <algorithm>
#include <map>
#include <utility>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/contenders.hpp>
#include <overlap/drivers/report/curves.hpp>

namespace overlap::drivers {

Curve cost_curve(const std::vector<Run>& runs, const Run& run, const Json& row,
                 const std::string& on_axis) {
  const Names keys = without(scanned_keys(run.result), {on_axis});
  const Names of_panel = is_among("sign.method", keys)
                             ? without(keys, {"sign.method"})
                             : without(keys_of_answer(run.result), {on_axis});
  return {name_from_keys(row, without(keys, of_panel)), name_from_keys(row, of_panel),
          runs.size() > 1 ? run.name : "", run.machine};
}

Curve physics_curve(const std::vector<Run>& runs, const Run& run, const Json& row,
                    const std::string& name) {
  const bool has_rivals = std::any_of(runs.begin(), runs.end(), [&](const Run& other) {
    return &other != &run && other.result["task"] == run.result["task"];
  });
  const std::string of_row =
      listed({has_rivals ? run.name : "", name_from_keys(row, scanned_keys(run.result))});
  return {name.empty() ? of_row : name, name.empty() ? "" : of_row, "", run.machine};
}

Plot::Point median_point(double x, const std::vector<double>& values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return {x, median(values), *least, *most};
}

Plot::Point trimmed_point(double x, std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const auto cut = static_cast<long>(values.size() / 5);
  return median_point(x, {values.begin() + cut, values.end() - cut});
}

void add_estimate(Plot& plot, const Curve& curve, double x, const Json& estimate) {
  if (!member(estimate, "mean").is_number()) return;
  const double mean = estimate["mean"];
  const double error = member(estimate, "error").is_number() ? estimate["error"].get<double>() : 0;
  plot.add(curve, {x, mean, mean - error, mean + error});
}

Plot thinned(Plot plot) {
  constexpr std::size_t most_points = 500;
  for (Plot::Series& series : plot.series) {
    const std::vector<Plot::Point> all = std::exchange(series.points, {});
    const std::size_t stride = all.size() / most_points + 1;
    for (std::size_t first = 0; first < all.size(); first += stride) {
      Numbers stretch(std::min(stride, all.size() - first));
      for (std::size_t i = 0; i < stretch.size(); ++i) stretch[i] = all[first + i].y;
      series.points.push_back(median_point(all[first].x, stretch));
    }
  }
  return plot;
}

Plot pooled(Plot plot) {
  struct Place {
    Numbers quiet, all;
    bool misses_tolerance = false;
  };
  for (Plot::Series& series : plot.series) {
    std::map<double, Place> places;
    for (const Plot::Point& point : series.points) {
      Place& place = places[point.x];
      place.all.push_back(point.y);
      if (!point.is_disturbed) place.quiet.push_back(point.y);
      place.misses_tolerance |= point.misses_tolerance;
    }
    series.points.clear();
    for (const auto& [x, place] : places) {
      series.points.push_back(trimmed_point(x, place.quiet.empty() ? place.all : place.quiet));
      series.points.back().misses_tolerance = place.misses_tolerance;
      series.points.back().is_disturbed = place.quiet.empty();
    }
  }
  return plot;
}

}  // namespace overlap::drivers
