#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/two_point_results.hpp>
#include <overlap/operators/observables/gamma.hpp>

namespace overlap::drivers {
namespace {

constexpr const char* two_point_lists[]{"two_point", "nucleon_two_point"};
const Names labels_of_two_point{"sink", "source", "masses", "momentum", "sink_smearing"};
constexpr std::size_t most_correlators_shown = 12;

std::vector<Numbers> lists_of_entry(const Rows& rows, const char* column, std::size_t number,
                                    const char* list) {
  return samples_of(
      rows, [&](const Json& row) { return row.at(column).at(number).at(list).get<Numbers>(); });
}

double size_in(const Json& estimate) {
  return estimate.at("mean").is_number() ? std::abs(estimate["mean"].get<double>()) : 0;
}

/// Symmetry leaves one part, and the other is noise. The slices near the source tell which.
bool is_imaginary(const CorrelatorSamples& re, const CorrelatorSamples& im) {
  double excess = 0;
  for (std::size_t t = 1; t < re.noisy.size(); ++t) {
    double of_re = 0;
    double of_im = 0;
    for (const Numbers& sample : re.samples) of_re += sample[t];
    for (const Numbers& sample : im.samples) of_im += sample[t];
    excess += std::abs(of_im) - std::abs(of_re);
  }
  return excess > 0;
}

void summarise_entry(Json& summary, const Rows& rows, const char* column, std::size_t number) {
  const Json& first = rows.front()->at(column).at(number);
  const std::size_t extent = first.at("re").size();
  Json entry = columns_of(first, labels_of_two_point);
  for (const char* part : {"re", "im"})
    entry[part] = means_over(rows, lists_of_entry(rows, column, number, part), extent);
  const Json bounds = means_over(rows, lists_of_entry(rows, column, number, "error"), extent);
  for (std::size_t t = 0; t < extent; ++t) {
    if (is_noise(std::hypot(size_in(entry["re"][t]), size_in(entry["im"][t])), size_in(bounds[t])))
      entry["re"][t] = entry["im"][t] = no_estimate();
  }
  const CorrelatorSamples re = samples_of_entry(rows, column, number, "re");
  const CorrelatorSamples im = samples_of_entry(rows, column, number, "im");
  const bool takes_im = is_imaginary(re, im);
  const CorrelatorSamples& signal = takes_im ? im : re;
  entry["part"] = takes_im ? "im" : "re";
  if (signal.parity != 0)
    entry.update(Json{{"parity", signal.parity}, {"folded", signal.folded_means(rows)}});
  entry["effective_mass"] = signal.effective_masses(rows);
  summary[column].push_back(entry);

  Json label{{"correlator", column}};
  label.update(columns_of(entry, labels_of_two_point + Names{"part"}));
  add_fit(summary, rows, label, signal);
}

Table table_of_entries(const std::string& title, const Json& result, const char* rows,
                       const Names& lists) {
  Json entries = Json::array();
  std::size_t all = 0;
  for (const char* column : two_point_lists) {
    Json own = listed_entries(result, rows, column);
    all += own.size();
    for (std::size_t i = 0; i < std::min(own.size(), most_correlators_shown); ++i) {
      if (!own[i].contains("sink")) own[i]["sink"] = own[i]["source"] = "nucleon";
      entries.push_back(own[i]);
    }
  }
  const Names telling = telling_of(result, rows) + labels_of_two_point;
  Json lines = unfolded(entries, telling, "t", lists);
  for (Json& line : lines) {
    const bool is_number =
        line["re"].is_number() && line["im"].is_number() && member(line, "error").is_number();
    if (is_number ? is_noise(std::hypot(line["re"].get<double>(), line["im"].get<double>()),
                             line["error"])
                  : member(line["re"], "mean").is_null())
      line["re"] = line["im"] = "noise";
  }
  Table table = Table::of(title, lines, telling + Names{"t"} + lists);
  if (all > entries.size())
    table.subtitle = fmt::format("These are {} of {}; the JSON file has all.", entries.size(), all);
  return table;
}

void add_sizes(Plot& plot, const Curve& curve, const Json& entry) {
  const bool is_mean = entry.contains("part");
  for (std::size_t t = 0; t < entry.at("re").size(); ++t) {
    const Json& mean = entry.at(is_mean ? entry["part"].get<std::string>() : "re").at(t);
    const double y = is_mean ? size_in(mean)
                             : std::hypot(mean.get<double>(), entry.at("im").at(t).get<double>());
    const double error = member(mean, "error").is_number() ? mean["error"].get<double>() : 0;
    if (y > 0 && (is_mean || !is_noise(y, entry.at("error").at(t))))
      plot.add(curve, {static_cast<double>(t), y, y - error, y + error});
  }
}

}  // namespace

CorrelatorSamples samples_of_entry(const Rows& rows, const char* column, std::size_t number,
                                   const char* part) {
  const Json& first = rows.front()->at(column).at(number);
  const auto dimensions = static_cast<int>(first.at("momentum").size()) + 1;
  const auto parity_of = [&](const char* end) {
    return time_parity(gamma_named(first.at(end), dimensions), dimensions);
  };
  return CorrelatorSamples::of(
      lists_of_entry(rows, column, number, part), lists_of_entry(rows, column, number, "error"),
      first.contains("sink") ? parity_of("sink") * parity_of("source") : 0);
}

void summarise_two_point(Json& summary, const Rows& rows) {
  for (const char* column : two_point_lists) {
    for (std::size_t k = 0; all_have(rows, column) && k < rows.front()->at(column).size(); ++k)
      summarise_entry(summary, rows, column, k);
  }
}

Table two_point_table(const Json& result) {
  if (result.contains("summary")) return {};
  return table_of_entries("Two-point functions", result, "results", {"re", "im", "error"});
}

Table mean_two_point_table(const Json& result) {
  return table_of_entries("Mean two-point functions", result, "summary",
                          {"re", "im", "effective_mass"});
}

Plot two_point_figure(const std::vector<Run>& runs) {
  Plot plot{"Two-point functions", {"t", Quantity::count}, {"|C(t)|", Quantity::magnitude}};
  for (const Run& run : runs) {
    for (const Json& row : run.result[run.result.contains("summary") ? "summary" : "results"]) {
      for (const char* column : two_point_lists) {
        const Json& entries = member(row, column);
        if (entries.size() > most_correlators_shown)
          plot.note = fmt::format("The first {} of {}.", most_correlators_shown, entries.size());
        for (std::size_t i = 0; i < std::min(entries.size(), most_correlators_shown); ++i) {
          const std::string name =
              correlator_name(entries[i]) + "; n " + cell_text("", entries[i].at("momentum"));
          add_sizes(plot, physics_curve(runs, run, row, name), entries[i]);
        }
      }
    }
  }
  return plot;
}

}  // namespace overlap::drivers
