#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/fit_results.hpp>
#include <overlap/drivers/tasks/propagator_results.hpp>

namespace overlap::drivers {
namespace {

struct Channel {
  const char *name, *title, *error, *effective_mass;
  /// A meson is the same in both directions of time, and a baryon is not.
  bool is_meson = true;
};

constexpr Channel channels[]{
    {"pion", "Pion", "pion_error", "effective_mass"},
    {"pseudoscalar", "Pseudoscalar", "meson_error", "pseudoscalar_effective_mass"},
    {"scalar", "Scalar", "meson_error", "scalar_effective_mass"},
    {"vector", "Vector", "meson_error", "vector_effective_mass"},
    {"axial", "Axial", "meson_error", "axial_effective_mass"},
    {"axial_t", "Temporal axial", "meson_error", "axial_t_effective_mass"},
    {"nucleon", "Nucleon", "nucleon_error", "nucleon_effective_mass", false}};

/// Rows of earlier versions have none.
double error_at(const Json& row, const Channel& channel, std::size_t m, std::size_t t) {
  return row.contains(channel.error) ? row[channel.error].at(m).at(t).get<double>() : 0;
}

/// A mean, unless the mean bound on its error makes it noise.
Json unless_noise(const Json& mean, const Json& error) {
  const bool is_data = mean["mean"].is_number() && error["mean"].is_number() &&
                       !is_noise(mean["mean"], error["mean"]);
  return is_data ? mean : no_estimate();
}

/// Exact for one state, except at the source and, for a baryon, where its partner takes over.
Json effective_mass(const Rows& rows, const Channel& channel, const Json& means, std::size_t m,
                    std::size_t t) {
  const std::size_t extent = means.size();
  const std::size_t next = (t + 1) % extent;
  const std::size_t last = channel.is_meson ? (t + extent - 1) % extent : t;
  for (const std::size_t slice : {t, next, last}) {
    if (means[slice]["mean"].is_null()) return no_estimate();
  }
  if (t == 0 || (!channel.is_meson && next == 0)) return no_estimate();
  const auto around = [&](const Json& row) {
    const Json& c = row.at(channel.name).at(m);
    return Numbers{c.at(t), c.at(next), c.at(last)};
  };
  return estimate_over(rows, around,
                       [&](const Numbers& c) { return effective_mass_of(c, channel.is_meson); });
}

void summarise_channel(Json& summary, const Rows& rows, const Channel& channel) {
  const Json& first = rows.front()->at(channel.name);
  for (std::size_t m = 0; m < first.size(); ++m) {
    Json means;
    for (std::size_t t = 0; t < first.at(m).size(); ++t) {
      const Json mean = mean_over(
          rows, [&](const Json& row) { return row.at(channel.name).at(m).at(t).get<double>(); });
      const Json error =
          mean_over(rows, [&](const Json& row) { return error_at(row, channel, m, t); });
      means.push_back(unless_noise(mean, error));
    }
    for (std::size_t t = 0; t < means.size(); ++t)
      summary[channel.effective_mass][m][t] = effective_mass(rows, channel, means, m, t);
    summary[channel.name][m] = means;
    const CorrelatorSamples samples = samples_of_column(rows, channel.name, m);
    if (channel.is_meson)
      summary[std::string(channel.name) + "_folded"][m] = samples.folded_means(rows);
    const Numbers masses(channel.is_meson ? 2 : 3, rows.front()->at("masses").at(m));
    add_fit(summary, rows, {{"correlator", channel.name}, {"masses", masses}}, samples);
  }
}

Json without_noise(Json row) {
  for (const Channel& channel : channels) {
    for (std::size_t m = 0; m < member(row, channel.name).size(); ++m) {
      for (std::size_t t = 0; t < row[channel.name].at(m).size(); ++t) {
        Json& value = row[channel.name][m].at(t);
        if (value.is_number() && is_noise(value, error_at(row, channel, m, t))) value = "noise";
      }
    }
  }
  return row;
}

/// One line for each mass and slice.
Json slice_lines(const Json& rows, const Names& telling, const Names& lists) {
  const Json by_mass = unfolded(rows, telling, "mass_number", Names{"masses"} + lists);
  return unfolded(by_mass, telling + Names{"masses"}, "t", lists);
}

std::string fitted_pions(const Json& summary) {
  Names each;
  for (const Json& fit : member(summary, "fits")) {
    if (fit.at("correlator") == "pion" && !fit.at("mass").at("mean").is_null())
      each.push_back(cell_text("", fit["mass"]) + " at quark mass " +
                     cell_text("", fit.at("masses").at(0)));
  }
  if (each.empty()) return "";
  return fmt::format("over {} fields the pion's fitted mass is {}.",
                     json_text(summary.at("configurations")), listed(each));
}

void add_points(Plot& plot, const Curve& series, const Json& slices, bool takes_size) {
  for (std::size_t t = 0; t < slices.size(); ++t) {
    const Json& value = slices[t].is_object() ? slices[t].at("mean") : slices[t];
    if (!value.is_number()) continue;
    const double y = takes_size ? std::abs(value.get<double>()) : value.get<double>();
    const Json& spread = member(slices[t], "error");
    const double error = spread.is_number() ? spread.get<double>() : 0;
    plot.add(series, {static_cast<double>(t), y, y - error, y + error});
  }
}

}  // namespace

CorrelatorSamples samples_of_column(const Rows& rows, const std::string& name, std::size_t mass) {
  const Channel& channel = *std::find_if(std::begin(channels), std::end(channels),
                                         [&](const Channel& one) { return one.name == name; });
  const auto bounds = [&](const Json& row) {
    return row.contains(channel.error) ? row[channel.error].at(mass).get<Numbers>()
                                       : Numbers(row.at(name).at(mass).size());
  };
  return CorrelatorSamples::of(
      samples_of(rows, [&](const Json& row) { return row.at(name).at(mass).get<Numbers>(); }),
      samples_of(rows, bounds), channel.is_meson ? 1 : 0);
}

Table correlator_table(const Json& result) {
  if (result.contains("summary")) return {};
  Json rows = Json::array();
  for (const Json& row : result["results"]) rows.push_back(without_noise(row));
  Names lists{"pion", "pion_error"};
  for (const Channel& channel : channels) lists.emplace_back(channel.name);
  const Names telling = telling_columns(result);
  Table table = Table::of("Pion correlator", slice_lines(rows, telling, lists),
                          telling + Names{"masses", "t"} + lists);
  if (!table.heads.empty() && table.heads.back().rfind("pion", 0) != 0) table.title = "Correlators";
  return table;
}

void summarise_correlators(Json& summary, const Rows& rows) {
  if (!all_have(rows, "pion")) return;
  summary["masses"] = rows.front()->at("masses");
  for (const Channel& channel : channels) {
    if (all_have(rows, channel.name)) summarise_channel(summary, rows, channel);
  }
  for (std::size_t m = 0; all_have(rows, "condensate") && m < summary["masses"].size(); ++m) {
    const auto mean_of = [&](const char* column) {
      return mean_over(rows, [&](const Json& row) {
        return row.contains(column) ? row[column].at(m).get<double>() : 0;
      });
    };
    summary["condensate"][m] = unless_noise(mean_of("condensate"), mean_of("condensate_error"));
  }
}

Names correlator_doubts(const Json& result, const Rows& rows) {
  if (has_streams_of_field(result) ||
      setting_of(result, *rows.front(), "propagator.source.type") != "z2")
    return {};
  return {
      "this run was begun by a version that gives every field the same noise, so its means are "
      "biased; run it again without --resume"};
}

Table mean_correlator_table(const Json& result) {
  const Json& summary = member(result, "summary");
  const Names telling = scanned_keys(result);
  Json lines = Json::array();
  for (const Channel& channel : channels) {
    for (Json line : slice_lines(summary, telling, {channel.name, channel.effective_mass})) {
      const Json mean = line[channel.name];
      const Json mass = member(line, channel.effective_mass);
      line["correlator"] = channel.name;
      line["pion"] = line["mean"] = member(mean, "mean").is_null() ? Json("noise") : mean;
      line["effective_mass"] = mass;
      lines.push_back(line);
    }
  }
  return varies(lines, "correlator")
             ? Table::of(
                   "Mean correlators", lines,
                   Names{"correlator"} + telling + Names{"masses", "t", "mean", "effective_mass"})
             : Table::of("Mean pion correlator", lines,
                         telling + Names{"masses", "t", "pion", "effective_mass"});
}

std::string propagator_finding(const Json& row) {
  if (std::string fitted = fitted_pions(row); !fitted.empty()) return fitted;
  const bool is_ensemble = row.contains("effective_mass");
  const Json& values = member(row, is_ensemble ? "effective_mass" : "condensate");
  if (values.empty()) return "";
  // Excited states have had some time to die out, and the noise has not yet grown.
  const std::size_t t = is_ensemble ? std::max<std::size_t>(1, values.at(0).size() / 3) : 0;
  Names each;
  for (std::size_t m = 0; m < values.size(); ++m) {
    const std::string value = cell_text("condensate", is_ensemble ? values[m].at(t) : values[m]);
    each.push_back((value == "-" ? "unknown" : value) + " at quark mass " +
                   cell_text("", row.at("masses").at(m)));
  }
  return is_ensemble ? fmt::format("over {} fields the pion's effective mass at t = {} is {}.",
                                   json_text(row.at("configurations")), t, listed(each))
                     : "the condensate is " + listed(each) + ".";
}

std::vector<Plot> correlator_figures(const std::vector<Run>& runs) {
  std::vector<Plot> plots;
  for (const Channel& channel : channels) {
    const AxisSettings time{"t", Quantity::count};
    Plot correlator{std::string(channel.title) + " correlator",
                    time,
                    {&channel == channels ? "C(t)" : "|C(t)|", Quantity::magnitude}};
    Plot mass{std::string(channel.title) + " effective mass", time, {"mass", Quantity::amount}};
    if (!channel.is_meson) mass.note = "Late times show the parity partner, which runs backwards.";
    for (const Run& run : runs) {
      for (const Json& given :
           run.result.contains("summary") ? run.result["summary"] : run.result["results"]) {
        const Json row = without_noise(given);
        for (std::size_t m = 0; m < member(row, channel.name).size(); ++m) {
          const Curve series =
              physics_curve(runs, run, row, "mass " + cell_text("", row.at("masses").at(m)));
          add_points(correlator, series, row[channel.name][m], true);
          if (row.contains(channel.effective_mass))
            add_points(mass, series, row[channel.effective_mass].at(m), !channel.is_meson);
        }
      }
    }
    plots.push_back(correlator);
    plots.push_back(mass);
  }
  return plots;
}

}  // namespace overlap::drivers
