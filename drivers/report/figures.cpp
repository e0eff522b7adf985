#include <algorithm>
#include <map>
#include <set>

#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report/contenders.hpp>
#include <overlap/drivers/report/figures.hpp>
#include <overlap/drivers/report/ratio_figures.hpp>

namespace overlap::drivers {
namespace {

/// A point for each timing, in units of `per` seconds.
void add_timings(Plot& plot, const Curve& curve, double x, const Run& run, const Json& row,
                 double per = 1) {
  const Numbers quiet = quiet_timings(row);
  for (std::size_t i = 0; i < quiet.size(); ++i) {
    const double y = row["seconds_all"][i].get<double>() / per;
    plot.add(curve, {x, y, y, y, misses_tolerance(run.result, row), std::isnan(quiet[i])});
  }
}

/// Calls `add(plot, curve, run, row)` for each row, and pools the points.
template <class Add>
Plot plot_of_rows(Plot plot, const std::vector<Run>& runs, const std::string& on_axis,
                  const Add& add) {
  for (const Run& run : runs) {
    for (const Json& row : run.result["results"])
      add(plot, cost_curve(runs, run, row, on_axis), run, row);
  }
  return pooled(std::move(plot));
}

Plot time_plot(const std::vector<Run>& runs, const std::string& key) {
  const auto add = [&](Plot& plot, Curve curve, const Run& run, const Json& row) {
    add_timings(plot, curve, place_of(row.at(key)), run, row);
    const double predicted = row.value("predicted_seconds", double{NAN});
    curve.is_predicted = true;
    plot.add(curve, {place_of(row[key]), predicted, predicted, predicted});
  };
  return plot_of_rows({"Time", axis_of_key(runs, key), {"seconds", Quantity::size}}, runs, key,
                      add);
}

Plot memory_plot(const std::vector<Run>& runs, const std::string& key) {
  const auto add = [&](Plot& plot, const Curve& curve, const Run& run, const Json& row) {
    const double y = 1e-6 * row.value("work_bytes", double{NAN});
    plot.add(curve, {place_of(row.at(key)), y, y, y, misses_tolerance(run.result, row)});
  };
  return plot_of_rows({"Work space", axis_of_key(runs, key), {"MB on a rank", Quantity::size}},
                      runs, key, add);
}

Plot error_plot(const std::vector<Run>& runs, const std::string& key) {
  std::set<double> tolerances;
  std::set<double> errors;
  const auto add = [&](Plot& plot, const Curve& curve, const Run& run, const Json& row) {
    if (!(row.value("error_bound", 0.0) > 0)) return;
    errors.insert(row["error_bound"].get<double>());
    add_timings(plot, curve, row["error_bound"], run, row);
    const Json tolerance = setting_of(run.result, row, "sign.tolerance");
    if (tolerance.is_number()) tolerances.insert(tolerance.get<double>());
  };
  Plot plot = plot_of_rows({"Time against the error reached",
                            {"error bound", Quantity::magnitude, {}, {}, true},
                            {"seconds", Quantity::size}},
                           runs, key, add);
  // Errors that all stop just below one tolerance show nothing.
  if (errors.empty() || *errors.rbegin() < 10 * *errors.begin()) return {};
  plot.joins_points = false;
  if (tolerances.size() == 1) plot.x.marks = {{*tolerances.begin(), "tolerance"}};
  return plot;
}

Plot cache_plot(const std::vector<Run>& runs) {
  Plot empty{"Time against the working set",
             {"working set in MB", Quantity::magnitude},
             {"ns for a site and iteration", Quantity::size}};
  empty.shares_y = true;
  for (const Run& run : runs) {
    int level = 0;
    for (const Json& bytes : member(run.result["machine"], "cache_bytes"))
      empty.x.marks.emplace(bytes.get<double>() / 1e6, "L" + std::to_string(++level));
  }
  empty.note = "Grey lines mark the size of one cache.";
  const auto add = [&](Plot& plot, const Curve& curve, const Run& run, const Json& row) {
    add_timings(plot, curve, row.value("working_set_bytes", double{NAN}) / 1e6, run, row,
                1e-9 * sites_in(row.at("lattice")) * row.value("iterations", 1.0) *
                    row.value("sources", 1.0));
  };
  return plot_of_rows(empty, runs, "lattice", add);
}

/// Only differences between machines, with their intervals.
Plot speed_up_plot(const std::vector<Run>& runs, const SpeedUps& speed_ups,
                   const std::string& key) {
  Plot plot{"Speed-up over the first run with this work",
            axis_of_key(runs, key),
            {"speed-up", Quantity::magnitude, {}, {{1, ""}}, true}};
  plot.shares_y = true;
  plot.note = "Bars are 95% intervals.";
  for (std::size_t i = 0; i < runs.size(); ++i) {
    for (std::size_t number = 0; number < speed_ups[i].size(); ++number) {
      const SpeedUp& one = speed_ups[i][number];
      const Json& row = runs[i].result["results"][number];
      if (one.over == nullptr || one.is_same_machine || !one.ratio.is_bounded()) continue;
      plot.add(cost_curve(runs, runs[i], row, key),
               {place_of(row.at(key)), one.ratio.value, one.ratio.low, one.ratio.high});
    }
  }
  return plot;
}

Bars::Bar time_bar(const Run& run, const Contender& way) {
  Numbers times;
  Numbers quiet;
  Numbers predictions;
  for (const std::size_t number : way.rows) {
    const Json& row = run.result["results"][number];
    for (const double seconds : row.at("seconds_all")) times.push_back(seconds);
    for (const double seconds : quiet_timings(row)) {
      if (!std::isnan(seconds)) quiet.push_back(seconds);
    }
    if (row.contains("predicted_seconds")) predictions.push_back(row["predicted_seconds"]);
  }
  const Plot::Point spread = trimmed_point(0, quiet.empty() ? times : quiet);
  const bool is_disturbed = quiet.empty();
  return {listed({way.name, way.misses_tolerance ? "missed the tolerance" : "",
                  is_disturbed ? "disturbed" : ""}),
          way.seconds,
          spread.low,
          spread.high,
          way.shares,
          predictions.empty() ? NAN : median(predictions)};
}

/// Runs share a panel if that stays small.
void add_bars(std::vector<Drawing>& drawings, const std::vector<Run>& runs, bool has_plots) {
  Bars time{has_plots ? "Time by part" : "Time", "seconds"};
  Bars memory{"Work space", "MB on a rank"};
  for (const auto& [column, name] : parts_of_time) time.parts.emplace_back(name);
  bool has_parts = false;
  std::set<double> sizes;
  for (const Run& run : runs) {
    const std::string name = runs.size() > 1 ? run.name : "";
    for (const Contest& contest : contests_of(run.result)) {
      const bool shares_panel = contest.contenders.size() * runs.size() <= Plot::most_curves;
      const std::string panel = listed({contest.name, shares_panel ? "" : name});
      for (const Contender& way : contest.contenders) {
        if (way.timings.empty()) continue;
        Bars::Bar bar = time_bar(run, way);
        bar.name = listed({shares_panel ? name : "", bar.name});
        has_parts |= !bar.shares.empty();
        find_or_add(time.groups, panel).bars.push_back(bar);
        const double size = 1e-6 * way.work_bytes;
        find_or_add(memory.groups, panel).bars.push_back({bar.name, size, size, size});
        sizes.insert(size);
      }
    }
  }
  if (has_parts || !has_plots) drawings.emplace_back(time);
  if (!has_plots && sizes.size() > 1) drawings.emplace_back(memory);
}

/// Runs that differ in nothing but their threads become one that scans those.
std::vector<Run> by_threads(const std::vector<Run>& runs) {
  std::vector<Run> folded;
  for (Run run : runs) {
    const Json threads = member(run.result["machine"], "threads");
    if (!threads.is_number()) return {};
    run.result["machine"].erase("threads");
    for (Json& row : run.result["results"]) row["threads"] = threads;
    const auto like = std::find_if(folded.begin(), folded.end(), [&](const Run& other) {
      return are_of_one_machine(run, other);
    });
    if (like == folded.end()) {
      run.result["input"]["scan"]["threads"] = Json::array({threads});
      folded.push_back(run);
      continue;
    }
    Json& counts = like->result["input"]["scan"]["threads"];
    if (std::count(counts.begin(), counts.end(), threads) > 0) return {};
    counts.push_back(threads);
    for (const Json& row : run.result["results"]) like->result["results"].push_back(row);
    like->name = run.name;
    like->machine = run.machine;
  }
  return folded.size() < runs.size() ? folded : std::vector<Run>();
}

/// The first key with an order that all runs have, or else the configuration, or none.
std::string key_on_axis(const std::vector<Run>& runs) {
  Names keys = ordered_keys(runs.front().result);
  bool has_configurations = false;
  for (const Run& run : runs) {
    keys = without(keys, without(keys, ordered_keys(run.result)));
    has_configurations |= varies(run.result["results"], "configuration");
  }
  if (!keys.empty()) return keys.front();
  return has_configurations && scanned_keys(runs.front().result).empty() ? "configuration" : "";
}

std::vector<Drawing> drawings_of_study(const std::vector<Run>& runs, const SpeedUps& speed_ups) {
  const Json& first = runs.front().result;
  const std::string key = key_on_axis(runs);
  const bool did_same_work = std::all_of(speed_ups.begin(), speed_ups.end(), [](const auto& rows) {
    return std::all_of(rows.begin(), rows.end(),
                       [](const SpeedUp& one) { return one.note.empty(); });
  });
  const std::vector<Run> folded =
      key.empty() && did_same_work ? by_threads(runs) : std::vector<Run>();
  std::vector<Drawing> drawings;
  if (!folded.empty()) drawings = {time_plot(folded, "threads"), ratio_plot(folded, "threads")};
  if (!key.empty() && key != "configuration")
    drawings = {ratio_maps(runs, key), ratio_plot(runs, key)};
  if (!key.empty()) drawings.emplace_back(time_plot(runs, key));
  add_bars(drawings, runs, !drawings.empty());
  const bool is_of_sign = first["task"] == "sign";
  if (key.empty() && is_of_sign) drawings.emplace_back(error_plot(runs, key));
  if (key.empty()) return drawings;
  drawings.insert(drawings.end(), {memory_plot(runs, key), speed_up_plot(runs, speed_ups, key)});
  if (!is_of_sign) return drawings;
  if (is_among("lattice", ordered_keys(first))) drawings.emplace_back(cache_plot(runs));
  if (key == "sign.poles" || key == "sign.tolerance") drawings.emplace_back(error_plot(runs, key));
  return drawings;
}

}  // namespace

std::vector<Study> cost_figures(const std::vector<Run>& runs, const SpeedUps& speed_ups) {
  std::vector<Study> studies;
  for (const Run& first : runs) {
    const auto is_like = [&](const Run& run) { return are_of_one_study(first, run); };
    if (std::any_of(runs.data(), &first, is_like)) continue;
    std::vector<Run> own;
    SpeedUps of_own;
    Names names;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (!is_like(runs[i])) continue;
      own.push_back(runs[i]);
      of_own.push_back(speed_ups[i]);
      names.push_back(runs[i].name);
    }
    studies.push_back({listed(names), drawings_of_study(own, of_own)});
  }
  return studies;
}

}  // namespace overlap::drivers
