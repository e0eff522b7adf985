#include <algorithm>
#include <cmath>

#include <overlap/drivers/output/chain_doubts.hpp>
#include <overlap/drivers/output/chains.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/flow_results.hpp>
#include <overlap/drivers/tasks/summary.hpp>
#include <overlap/operators/observables/flow_history.hpp>

namespace overlap::drivers {
namespace {

/// At most so many steps between the first and the last, evenly spaced.
std::vector<std::size_t> thinned(const Json& times, std::size_t most) {
  const std::size_t stride = std::max<std::size_t>(1, (times.size() + most - 2) / most);
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (i % stride == 0 || i + 1 == times.size()) kept.push_back(i);
  }
  return kept;
}

/// A number, or a mean with its error.
Json times_t2(const Json& energy, double t) {
  if (energy.is_number()) return t * t * energy.get<double>();
  if (t == 0) return 0.0;  // which is no estimate
  Json scaled = energy;
  for (const char* part : {"mean", "error"}) {
    if (member(energy, part).is_number()) scaled[part] = t * t * energy[part].get<double>();
  }
  return scaled;
}

Table table_along_flow(const std::string& title, const Json& rows, const Names& telling) {
  Json lines = Json::array();
  for (const Json& row : rows) {
    for (const std::size_t i : thinned(member(row, "flow_times"), 10)) {
      Json line = columns_of(row, telling);
      line["flow_time"] = row["flow_times"][i];
      line["energy"] = row.at("energy").at(i);
      line["t2_energy"] = times_t2(line["energy"], line["flow_time"]);
      if (member(row, "charge").is_array()) line["charge"] = row["charge"].at(i);
      lines.push_back(line);
    }
  }
  return Table::of(title, lines, telling + Names{"flow_time", "energy", "t2_energy", "charge"});
}

constexpr std::size_t most_flow_points = 100;

void add_energy_curve(Plot& plot, const Curve& series, const Json& row) {
  for (const std::size_t i : thinned(member(row, "flow_times"), most_flow_points)) {
    const double t = row["flow_times"][i];
    const Json value = times_t2(row.at("energy").at(i), t);
    const double y = value.is_number() ? value : value.at("mean");
    const double error = member(value, "error").is_number() ? value["error"].get<double>() : 0;
    plot.add(series, {t, y, y - error, y + error});
  }
}

void add_charges(Plot& along, Plot& beside_index, const std::vector<Run>& runs, const Run& run,
                 const Json& row) {
  constexpr long most_curves = 2 * Plot::most_curves;
  const int number = row.value("configuration", 0);
  if (member(row, "charge").is_array() && number - first_configuration(run.result) < most_curves) {
    const Curve name = physics_curve(
        runs, run, row, run.result.contains("summary") ? "field " + std::to_string(number) : "");
    for (const std::size_t i : thinned(member(row, "flow_times"), most_flow_points)) {
      const double charge = row["charge"].at(i);
      along.add(name, {row["flow_times"][i], charge, charge, charge});
    }
  }
  if (row.contains("index") && member(row, "flowed_charge").is_number()) {
    const double index = row["index"];
    beside_index.add(physics_curve(runs, run, row),
                     {-row["flowed_charge"].get<double>(), index, index, index});
  }
}

}  // namespace

Table flow_table(const Json& result) {
  if (result.contains("summary")) return {};
  return table_along_flow("Along the flow", result["results"], telling_columns(result));
}

void summarise_flow(Json& summary, const Rows& rows) {
  const Json& first = *rows.front();
  if (member(first, "flowed_charge").is_number()) {
    const auto squared = [](const Json& row) {
      return std::pow(row.at("flowed_charge").get<double>(), 2);
    };
    const double sites = sites_in(member(first, "lattice"));
    summary["charge_squared"] = mean_over(rows, squared);
    summary["charge_susceptibility"] =
        mean_over(rows, [&](const Json& row) { return squared(row) / sites; });
  }
  if (!first.contains("flow_times")) return;
  const Numbers times = first["flow_times"];
  summary["flow_times"] = times;
  for (std::size_t i = 0; i < times.size(); ++i) {
    summary["energy"].push_back(
        mean_over(rows, [&](const Json& row) { return row.at("energy").at(i).get<double>(); }));
  }
  const std::vector<Numbers> energies =
      samples_of(rows, [](const Json& row) { return row.at("energy").get<Numbers>(); });
  summary["t0"] = estimate_over(rows, energies, [&](const Numbers& energy) {
    return flow_scale(times, energy).value_or(NAN);
  });
  summary["w0"] = estimate_over(rows, energies, [&](const Numbers& energy) {
    return slope_scale(times, energy).value_or(NAN);
  });
}

Names flow_doubts(const Json& result, const Rows& rows) {
  const auto last_energy = [](const Json& row) { return row.at("energy").back().get<double>(); };
  Names doubts{drift_warning("the flowed energy", series_of(rows, last_energy), rows.chains,
                             discarded_of(result))};
  if (member(*rows.front(), "flowed_charge").is_number()) {
    const auto charge = [](const Json& row) { return row.at("flowed_charge").get<double>(); };
    doubts.push_back(frozen_warning("the flowed charge", series_of(rows, charge), rows.chains));
  }
  return doubts;
}

Table mean_flow_table(const Json& result) {
  return table_along_flow("Means along the flow", member(result, "summary"), scanned_keys(result));
}

std::string flow_finding(const Json& row) {
  if (!row.contains("flow_times")) return "";
  const std::string t0 = cell_text("t0", member(row, "t0"));
  std::string text = t0 == "-" ? "the flow ends before t0" : "t0 is " + t0;
  if (member(row, "flowed_charge").is_number())
    text += ", and the last charge is " + cell_text("charge", row["flowed_charge"]);
  if (row.contains("charge_squared"))
    text += ", and the mean square of the last charge is " + cell_text("", row["charge_squared"]);
  return text + ".";
}

std::vector<Plot> flow_figures(const std::vector<Run>& runs) {
  const AxisSettings time{"flow time", Quantity::amount};
  Plot energy{
      "Energy along the flow", time, {"t² E", Quantity::amount, {}, {{t2_energy_at_t0, "t0"}}}};
  Plot charge{"Charge along the flow", time, {"Q"}};
  Plot index{"Index and flowed charge", {"-Q"}, {"index", Quantity::count}};
  index.joins_points = false;
  for (const Run& run : runs) {
    const bool is_ensemble = run.result.contains("summary");
    for (const Json& row : run.result[is_ensemble ? "summary" : "results"])
      add_energy_curve(energy, physics_curve(runs, run, row), row);
    for (const Json& row : run.result["results"]) add_charges(charge, index, runs, run, row);
  }
  return {energy, charge, index};
}

}  // namespace overlap::drivers
