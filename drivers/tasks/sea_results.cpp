#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include <fmt/format.h>

#include <overlap/drivers/output/chain_doubts.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/sea_results.hpp>
#include <overlap/operators/observables/energy.hpp>

namespace overlap::drivers {
namespace {

constexpr double least_acceptance = 0.3;
/// Hardly a trajectory above it is accepted, and one spike would flatten the rest.
constexpr double largest_drawn_delta_h = 10;
constexpr std::size_t least_rows_for_balance = 50;
constexpr double most_errors_of_balance = 5;

/// Without those whose trajectories are the thermalisation. Those can only be a chain's first.
Rows after_thermalisation(const Rows& rows) {
  Rows later;
  later.result = rows.result;
  auto row = rows.begin();
  for (const std::size_t length : rows.chains) {
    const std::size_t before = later.size();
    std::copy_if(row + 1, row + static_cast<long>(length), std::back_inserter(later),
                 [](const Json* one) { return !one->at("delta_h").empty(); });
    if (later.size() > before) later.chains.push_back(later.size() - before);
    row += static_cast<long>(length);
  }
  return later;
}

/// Failed trajectories count as 0.
Json mean_over_trajectories(const Rows& rows, double (*of_delta_h)(double)) {
  return mean_over(rows, [&](const Json& row) {
    double sum = 0;
    for (const Json& value : row.at("delta_h")) sum += value.is_null() ? 0 : of_delta_h(value);
    return sum / static_cast<double>(row["delta_h"].size());
  });
}

double sea_index_in(const Json& row) { return row.at("sea_index"); }

bool can_change_its_index(const Rows& rows) {
  const Json& first = *rows.front();
  return rows.setting("gauge.sea.topology") == "free" &&
         has_charge(static_cast<int>(first.at("lattice").size()),
                    first.at("group") == group_name(1) ? 1 : 2);
}

void add_history(Plot& plot, const char* column, const std::vector<Run>& runs, const Run& run) {
  // The combinations of a scan may share their chain.
  std::set<Json> seen;
  for (const Json& row : run.result["results"]) {
    const Json& values = member(row, column);
    if (values.empty() || !seen.insert(columns_of(row, {"field_id", "trajectory"})).second)
      continue;
    const Curve curve = physics_curve(
        runs, run, row, std::filesystem::path(row.value("gauge_file", "")).filename().string());
    auto trajectory = row.value("trajectory", 0.0) - static_cast<double>(values.size());
    for (const Json& value : values) {
      const double y = value.is_number() ? value.get<double>() : NAN;
      plot.add(curve, {++trajectory, y, y, y});
    }
  }
}

}  // namespace

void summarise_sea(Json& summary, const Rows& rows) {
  if (!all_have(rows, "sea_index")) return;
  summary["sea_index_squared"] =
      mean_over(rows, [](const Json& row) { return std::pow(sea_index_in(row), 2); });
  const Rows later = after_thermalisation(rows);
  if (later.size() < 2) return;
  summary["acceptance"] =
      mean_over(later, [](const Json& row) { return row.at("acceptance").get<double>(); });
  summary["exp_minus_delta_h"] =
      mean_over_trajectories(later, [](double x) { return std::exp(-x); });
}

Names sea_doubts(const Json& summary, const Rows& rows) {
  if (!summary.contains("sea_index_squared")) return {};
  Names doubts;
  if (can_change_its_index(rows))
    doubts.push_back(frozen_warning("the sea's index", series_of(rows, sea_index_in), rows.chains));
  if (const Json& mean = member(member(summary, "acceptance"), "mean");
      mean.is_number() && mean < least_acceptance) {
    doubts.push_back(fmt::format(
        "only {:.0f}% of the trajectories are accepted; take more gauge.trajectory.steps",
        100 * mean.get<double>()));
  }
  const Rows later = after_thermalisation(rows);
  if (later.size() < least_rows_for_balance) return doubts;
  // Detailed balance makes this mean 0. That of exp(-delta H) rests on events that are too rare.
  const Json balance =
      mean_over_trajectories(later, [](double x) { return x / (1 + std::exp(x)); });
  if (balance["error"].is_number() && std::abs(balance["mean"].get<double>()) >
                                          most_errors_of_balance * balance["error"].get<double>()) {
    doubts.emplace_back(
        "delta H is not distributed as detailed balance demands, so the chain is not thermalised "
        "or gauge.trajectory.force_tolerance is too loose");
  }
  return doubts;
}

Table sea_table(const Json& result) {
  if (result.contains("summary") || !result["results"].front().contains("sea_index")) return {};
  return Table::of(
      "Sea quarks", result["results"],
      telling_columns(result) + Names{"trajectory", "trajectory_steps", "acceptance", "sea_index",
                                      "crossings", "reflections", "trajectory_seconds",
                                      "trajectory_h_applications"});
}

Table mean_sea_table(const Json& result) {
  const Json& summary = member(result, "summary");
  if (summary.empty() || !summary.front().contains("sea_index_squared")) return {};
  return Table::of(
      "Means of the sea", summary,
      scanned_keys(result) + Names{"acceptance", "exp_minus_delta_h", "sea_index_squared"});
}

std::vector<Plot> sea_figures(const std::vector<Run>& runs) {
  const AxisSettings trajectory{"trajectory", Quantity::count};
  std::vector<Plot> plots{{"Plaquette along the chain", trajectory, {"plaquette"}},
                          {"Index along the chain", trajectory, {"index", Quantity::count}},
                          {"Delta H along the chain", trajectory, {"delta H"}}};
  plots[2].joins_points = false;
  for (const Run& run : runs) {
    add_history(plots[0], "plaquette_history", runs, run);
    add_history(plots[1], "sea_index_history", runs, run);
    add_history(plots[2], "delta_h", runs, run);
  }
  for (Plot::Series& series : plots[2].series) {
    for (Plot::Point& point : series.points) {
      if (point.y <= largest_drawn_delta_h) continue;
      point.y = largest_drawn_delta_h;
      plots[2].note = fmt::format("Values are cut off at {:g}.", largest_drawn_delta_h);
    }
  }
  for (Plot& plot : plots) plot = thinned(plot);
  return plots;
}

}  // namespace overlap::drivers
