#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/mode_columns.hpp>
#include <overlap/drivers/tasks/sector_results.hpp>
#include <overlap/drivers/tasks/spectrum_results.hpp>

namespace overlap::drivers {
namespace {

/// How many of the modes `first` to `end` - 1 have a magnitude in the bin, and the sum of their
/// ipr.
Numbers tally(const Json& row, std::size_t first, std::size_t end, double low, double high) {
  Numbers sums(2);
  for (std::size_t i = first; i < end; ++i) {
    if (!(magnitude_of(row, i) >= low && magnitude_of(row, i) < high)) continue;
    sums[0] += 1;
    sums[1] += row.contains("ipr") ? row["ipr"].at(i).get<double>() : NAN;
  }
  return sums;
}

double mean_of_tally(const Numbers& sums) { return sums[1] / sums[0]; }

/// The distinct magnitudes above zero, ascending: a pair or a multiplet counts once. For H, only
/// those of this sign.
Numbers levels_of(const Json& row, double sign) {
  Numbers levels;
  double reach = -1;
  for (std::size_t i = zero_modes_listed(row); i < row.at("eigenvalues").size(); ++i) {
    if (sign * row["eigenvalues"][i].get<double>() <= 0) continue;
    const double size = magnitude_of(row, i);
    const char* const errors = row.contains("magnitudes") ? "magnitude_errors" : "residuals";
    const double error = row.contains(errors) ? row[errors].at(i).get<double>() : 0;
    if (size - error > reach) levels.push_back(size);
    reach = size + error;
  }
  return levels;
}

/// How many levels in the bin have both neighbours, and the sum of their lesser spacing over the
/// greater.
Numbers tally_of_spacings(const Json& row, double low, double high) {
  Numbers sums(2);
  for (const double sign : {1, -1}) {
    const Numbers levels = levels_of(row, sign);
    for (std::size_t i = 1; i + 1 < levels.size(); ++i) {
      if (!(levels[i] >= low && levels[i] < high)) continue;
      const double below = levels[i] - levels[i - 1];
      const double above = levels[i + 1] - levels[i];
      sums[0] += 1;
      sums[1] += std::min(below, above) / std::max(below, above);
    }
  }
  return sums;
}

/// The bins end where the first configuration runs out of modes, so that none is short of any.
void summarise_bins(Json& summary, const Rows& rows, double sites) {
  double top = HUGE_VAL;
  for (const Json* row : rows) {
    const std::size_t count = row->at("eigenvalues").size();
    if (zero_modes_listed(*row) == count) return;
    // The last mode may be one of several equal ones.
    top = std::min(top, (1 - 1e-6) * magnitude_of(*row, count - 1));
  }
  const auto in_bin = [](double low, double high) {
    return [=](const Json& row) {
      return tally(row, zero_modes_listed(row), row.at("eigenvalues").size(), low, high);
    };
  };
  double modes = 0;
  for (const Json* row : rows) modes += in_bin(0, top)(*row)[0];
  if (modes == 0) return;
  const int bins = std::clamp(static_cast<int>(std::sqrt(modes / 2)), 1, 16);
  for (int bin = 0; bin < bins; ++bin) {
    const double low = top * bin / bins;
    const double high = top * (bin + 1) / bins;
    summary["bin_from"].push_back(low);
    summary["bin_to"].push_back(high);
    summary["spectral_density"].push_back(
        estimate_over(rows, in_bin(low, high),
                      [&](const Numbers& sums) { return sums[0] / (sites * (high - low)); }));
    summary["ipr"].push_back(estimate_over(rows, in_bin(low, high), mean_of_tally));
    summary["spacing_ratio"].push_back(estimate_over(
        rows, [&](const Json& row) { return tally_of_spacings(row, low, high); }, mean_of_tally));
  }
}

/// Later modes are listed only for fields with few zero modes, which are no fair sample.
std::size_t modes_of_all_fields(const Json& rows) {
  std::size_t fewest = SIZE_MAX;
  for (const Json& row : rows) {
    if (member(row, "eigenvalues").empty()) continue;
    const std::size_t above_zero = row["eigenvalues"].size() - zero_modes_listed(row);
    if (above_zero > 0) fewest = std::min(fewest, above_zero);
  }
  return fewest;
}

Plot eigenvalue_figure(const std::vector<Run>& runs) {
  Plot spectrum{"Lowest eigenvalues",
                {"mode, without the zero modes", Quantity::count},
                {"eigenvalue", Quantity::amount}};
  for (const Run& run : runs) {
    const bool is_ensemble = run.result.contains("summary");
    const std::size_t most = is_ensemble ? modes_of_all_fields(run.result["results"]) : SIZE_MAX;
    for (const Json& row : run.result["results"]) {
      const Json& eigenvalues = member(row, "eigenvalues");
      if (eigenvalues.empty()) continue;
      if (is_ensemble) spectrum.note = "Medians of the sizes, and their middle 60%.";
      const std::size_t zeros = zero_modes_listed(row);
      for (std::size_t i = zeros; i < eigenvalues.size() && i - zeros < most; ++i) {
        // The sign of a mode of H changes from field to field.
        const double value = eigenvalues[i];
        const double y = is_ensemble ? std::abs(value) : value;
        spectrum.add(physics_curve(runs, run, row), {static_cast<double>(i - zeros), y, y, y});
      }
    }
  }
  return pooled(spectrum);
}

/// The means in the bins of each ensemble, with their errors.
void add_bins(Plot& plot, const std::vector<Run>& runs, const Run& run, const std::string& column) {
  for (const Json& summary : member(run.result, "summary")) {
    for (std::size_t bin = 0; bin < member(summary, column).size(); ++bin) {
      const double middle = (summary.at("bin_from").at(bin).get<double>() +
                             summary.at("bin_to").at(bin).get<double>()) /
                            2;
      add_estimate(plot, physics_curve(runs, run, summary), middle, summary[column].at(bin));
    }
  }
}

}  // namespace

/// The combinations of one configuration stand side by side; an ensemble gets a line for each row.
Table eigenvalue_table(const Json& result) {
  const Json& rows = result["results"];
  if (rows.size() > 4 || varies(rows, "configuration"))
    return Table::of("Eigenvalues", rows,
                     telling_columns(result) + Names{"eigenvalues", "chiralities"});
  Table table{"Eigenvalues (chirality)", {"n"}, {}};
  for (const Json& row : rows) {
    const std::string name = describe_columns(columns_of(row, scanned_keys(result)));
    table.heads.push_back(name.empty() ? "eigenvalue" : name);
    for (std::size_t i = 0; i < row["eigenvalues"].size(); ++i) {
      if (i == table.rows.size()) table.rows.push_back({std::to_string(i)});
      table.rows[i].resize(table.heads.size());
      table.rows[i].back() = fmt::format("{: .9e}{}", row["eigenvalues"][i].get<double>(),
                                         !row.contains("chiralities") ? ""
                                         : row["chiralities"][i] > 0  ? " (+)"
                                                                      : " (-)");
    }
  }
  return table;
}

void summarise_modes(Json& summary, const Rows& rows) {
  const Json& first = *rows.front();
  const double sites = sites_in(member(first, "lattice"));
  if (first.contains("index")) {
    const auto squared = [](const Json& row) { return std::pow(row.at("index").get<double>(), 2); };
    summary["index_squared"] = mean_over(rows, squared);
    summary["susceptibility"] =
        mean_over(rows, [&](const Json& row) { return squared(row) / sites; });
  }
  if (!first.contains("eigenvalues")) return;
  if (all_have(rows, "polyakov_loop")) {
    summary["polyakov_loop_modulus"] = mean_over(rows, [](const Json& row) {
      return std::hypot(row["polyakov_loop"].at(0).get<double>(),
                        row["polyakov_loop"].at(1).get<double>());
    });
  }
  summary["lowest_eigenvalue"] = mean_over(
      rows, [](const Json& row) { return std::abs(row.at("eigenvalues").at(0).get<double>()); });
  if (first.contains("index")) {
    summary["zero_mode_ipr"] = estimate_over(
        rows, [](const Json& row) { return tally(row, 0, zero_modes_listed(row), 0, HUGE_VAL); },
        mean_of_tally);
    summarise_sectors(summary, rows);
  }
  summarise_bins(summary, rows, sites);
}

Table spectral_density_table(const Json& result) {
  const Names lists{"bin_from", "bin_to", "spectral_density", "ipr", "spacing_ratio"};
  const Names telling = scanned_keys(result);
  return Table::of("Modes that are not zero, by the magnitude of their eigenvalue",
                   unfolded(member(result, "summary"), telling, "bin", lists), telling + lists);
}

std::string spectrum_finding(const Json& row) {
  if (row.contains("lowest_eigenvalue")) {
    const std::string start =
        fmt::format("over {} fields the mean ", json_text(row.at("configurations")));
    return row.contains("index_squared")
               ? fmt::format("{}square of the index is {}.", start,
                             cell_text("", row["index_squared"]))
               : fmt::format("{}size of the lowest eigenvalue is {}.", start,
                             cell_text("", row["lowest_eigenvalue"]));
  }
  if (member(row, "eigenvalues").empty()) return "";
  if (!row.contains("index"))
    return fmt::format("the eigenvalue of H nearest zero is {:.5g}.",
                       row["eigenvalues"][0].get<double>());
  const std::size_t zeros = zero_modes_listed(row);
  return fmt::format("the index is {}{}.", json_text(row["index"]),
                     zeros < row["eigenvalues"].size()
                         ? fmt::format(", and the lowest eigenvalue of D D† above zero is {:.4g}",
                                       row["eigenvalues"][zeros].get<double>())
                         : "");
}

std::vector<Plot> spectrum_figures(const std::vector<Run>& runs) {
  const AxisSettings size{"magnitude of the eigenvalue", Quantity::amount};
  Plot density{
      "Spectral density", size, {"modes for each site and unit of magnitude", Quantity::amount}};
  Plot ipr{"Inverse participation ratio", size, {"ipr", Quantity::size}};
  ipr.joins_points = false;
  Plot spacings{"Ratio of level spacings", size, {"lesser over greater spacing", Quantity::amount}};
  for (const Run& run : runs) {
    add_bins(density, runs, run, "spectral_density");
    add_bins(ipr, runs, run, "ipr");
    add_bins(spacings, runs, run, "spacing_ratio");
    if (run.result.contains("summary")) continue;
    for (const Json& row : run.result["results"]) {
      for (std::size_t i = 0; i < member(row, "ipr").size(); ++i) {
        const double value = row["ipr"].at(i);
        ipr.add(physics_curve(runs, run, row),
                {i < zero_modes_listed(row) ? 0 : magnitude_of(row, i), value, value, value});
      }
    }
  }
  std::vector<Plot> plots = sector_figures(runs);
  plots.insert(plots.begin(), {eigenvalue_figure(runs), density, ipr, spacings});
  return plots;
}

}  // namespace overlap::drivers
