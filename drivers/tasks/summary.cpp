#include <algorithm>
#include <map>

#include <fmt/format.h>

#include <overlap/drivers/output/chain_doubts.hpp>
#include <overlap/drivers/output/chains.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/warnings.hpp>
#include <overlap/drivers/tasks/fit_results.hpp>
#include <overlap/drivers/tasks/sea_results.hpp>
#include <overlap/drivers/tasks/summary.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {
namespace {

using RowList = std::vector<const Json*>;

double plaquette_in(const Json& row) { return row.at("plaquette"); }

/// A field counts once, unless there is no other. Fields that were made alike need no warning.
RowList without_repeats(const RowList& rows, Names& doubts) {
  MeasuredFields fields;
  RowList distinct;
  std::string first_repeat;
  for (const Json* row : rows) {
    const Json* const earlier = fields.repeated_by(*row);
    if (earlier == nullptr) distinct.push_back(row);
    if (earlier == nullptr || !row->contains("gauge_file") || !first_repeat.empty()) continue;
    first_repeat = fmt::format("configuration {} ({}) is the same field as configuration {}",
                               row->value("configuration", 0), row->value("gauge_file", ""),
                               earlier->value("configuration", 0));
  }
  if (first_repeat.empty()) return rows;
  doubts.push_back(
      fmt::format("{}; is a gauge file named twice? The means count each field once, "
                  "and so {} of the {}",
                  first_repeat, distinct.size(), rows.size()));
  return distinct.size() < 2 ? rows : distinct;
}

Rows in_chains(const Json& result, const RowList& rows) {
  const std::vector<ChainPlace> places = chain_places(result, rows);
  const long discarded = discarded_of(result);
  std::multimap<ChainPlace, const Json*> ordered;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (places[i].position >= discarded) ordered.emplace(places[i], rows[i]);
  }
  Rows kept;
  kept.result = &result;
  int chain = 0;
  for (const auto& [place, row] : ordered) {
    if (kept.empty() || place.chain != chain) kept.chains.push_back(0);
    chain = place.chain;
    ++kept.chains.back();
    kept.push_back(row);
  }
  return kept;
}

/// Null if too few rows are left.
Json summary_of_ensemble(const Json& result, const RowList& all, Names& doubts) {
  const Rows rows = in_chains(result, without_repeats(all, doubts));
  if (rows.size() < 2) {
    doubts.push_back(
        fmt::format("analysis.discard leaves {} of {} configurations, so there are no "
                    "means",
                    rows.size(), all.size()));
    return {};
  }
  Json summary = columns_of(*rows.front(), {"combination", "lattice", "group"});
  summary.update(columns_of(*rows.front(), scanned_keys(result)));
  summary["configurations"] = rows.size();
  summary["chains"] = rows.chains.size();
  summary["plaquette"] = mean_over(rows, plaquette_in);
  summarise_sea(summary, rows);
  for (const Task& task : tasks()) task.summarise(summary, rows);
  const SlowestMean slowest = slowest_mean(summary);
  summary["longest_tau_int"] = slowest.tau_int;
  if (task_of(result).is_a_timing) return summary;

  doubts = doubts + task_of(result).doubts(result, rows) + sea_doubts(summary, rows) +
           Names{drift_warning("the plaquette", series_of(rows, plaquette_in), rows.chains,
                               discarded_of(result)),
                 shortness_warning(slowest, rows.size()), fit_warning(summary)};
  return summary;
}

Json summaries_of(const Json& result, Names& warnings) {
  // Files of different shapes are different ensembles.
  std::map<std::pair<int, std::string>, RowList> ensembles;
  for (const Json& row : result.at("results"))
    ensembles[{row.at("combination"), json_text(columns_of(row, {"lattice", "group"}))}].push_back(
        &row);
  Json summaries = Json::array();
  for (const auto& [kind, rows] : ensembles) {
    if (rows.size() < 2) continue;
    Names doubts;
    const Json summary = summary_of_ensemble(result, rows, doubts);
    if (!summary.is_null()) summaries.push_back(summary);
    for (const std::string& doubt : doubts) {
      if (!doubt.empty())
        warnings.push_back(Warning{columns_of(*rows[0], scanned_keys(result)), doubt}.whole());
    }
  }
  return summaries;
}

}  // namespace

Json summarise(const Json& result) {
  Names unused;
  return summaries_of(result, unused);
}

void add_summary(Json& result, std::vector<std::string> more) {
  const Json summaries = summaries_of(result, more);
  result.erase("summary");
  const std::size_t failures = member(result, "failures").size();
  const Json texts = more;
  Json& warnings = result["warnings"];
  warnings.insert(warnings.end() - static_cast<long>(std::min(failures, warnings.size())),
                  texts.begin(), texts.end());
  result["summary_warnings"] = texts;
  if (!summaries.empty()) result["summary"] = summaries;
}

long discarded_of(const Json& result) {
  const Json& discard = member(member(member(result, "input"), "analysis"), "discard");
  return discard.is_number() ? discard.get<long>() : 0;
}

}  // namespace overlap::drivers
