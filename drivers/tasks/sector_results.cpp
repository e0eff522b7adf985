#include <map>

#include <overlap/drivers/output/chain_doubts.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/tasks/mode_columns.hpp>
#include <overlap/drivers/tasks/sector_results.hpp>

namespace overlap::drivers {
namespace {

/// Random-matrix theory holds for the lowest few.
constexpr std::size_t most_pairs_of_a_sector = 8;

int index_in(const Json& row) { return row.at("index"); }

std::size_t pairs_listed(const Json& row) {
  return (row.at("eigenvalues").size() - zero_modes_listed(row) + 1) / 2;
}

double magnitude_of_pair(const Json& row, std::size_t pair) {
  return magnitude_of(row, zero_modes_listed(row) + 2 * pair);
}

/// A ratio of two means over the whole chain, so that its autocorrelation is in the error.
Json mean_in_sector(const Rows& rows, int sector, std::size_t pair, int power) {
  const auto tally = [=](const Json& row) {
    return std::abs(index_in(row)) == sector
               ? Numbers{1, std::pow(magnitude_of_pair(row, pair), power)}
               : Numbers{0, 0};
  };
  return estimate_over(rows, tally, [](const Numbers& sums) { return sums[1] / sums[0]; });
}

Json summary_of_sector(const Rows& rows, int sector, int configurations) {
  std::size_t pairs = most_pairs_of_a_sector;
  for (const Json* row : rows) {
    if (std::abs(index_in(*row)) == sector) pairs = std::min(pairs, pairs_listed(*row));
  }
  Json entry{{"abs_index", sector},
             {"configurations", configurations},
             {"magnitudes", Json::array()},
             {"eigenvalues", Json::array()}};
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    entry["magnitudes"].push_back(mean_in_sector(rows, sector, pair, 1));
    entry["eigenvalues"].push_back(mean_in_sector(rows, sector, pair, 2));
  }
  return entry;
}

}  // namespace

void summarise_sectors(Json& summary, const Rows& rows) {
  std::map<int, int> of_index;
  std::map<int, int> of_sector;
  for (const Json* row : rows) {
    summary["index_history"].push_back(index_in(*row));
    ++of_index[index_in(*row)];
    ++of_sector[std::abs(index_in(*row))];
  }
  for (const auto& [index, count] : of_index) {
    const auto has_it = [wanted = index](const Json& row) {
      return index_in(row) == wanted ? 1 : 0;
    };
    summary["index_histogram"].push_back(
        {{"index", index}, {"configurations", count}, {"share", mean_over(rows, has_it)}});
  }
  for (const auto& [sector, count] : of_sector)
    summary["sectors"].push_back(summary_of_sector(rows, sector, count));
  summary["lowest_nonzero_eigenvalue"] = mean_over(rows, [](const Json& row) {
    return pairs_listed(row) > 0 ? std::pow(magnitude_of_pair(row, 0), 2) : NAN;
  });
}

Names topology_doubts(const Json& /*result*/, const Rows& rows) {
  for (const auto& [column, name] :
       {std::pair{"index", "the index"}, std::pair{"flowed_charge", "the flowed charge"}}) {
    const auto charge = [key = column](const Json& row) { return row.at(key).get<double>(); };
    if (all_have(rows, column)) return {frozen_warning(name, series_of(rows, charge), rows.chains)};
  }
  return {};
}

Table index_histogram_table(const Json& result) {
  return Table::of("Histogram of the index", listed_entries(result, "summary", "index_histogram"),
                   scanned_keys(result) + Names{"index", "configurations", "share"});
}

Table sector_table(const Json& result) {
  const Names telling = scanned_keys(result) + Names{"abs_index", "configurations"};
  const Names lists{"magnitudes", "eigenvalues"};
  return Table::of("The lowest pairs above zero for each |index|",
                   unfolded(listed_entries(result, "summary", "sectors"), telling, "pair", lists),
                   telling + Names{"pair"} + lists);
}

std::vector<Plot> sector_figures(const std::vector<Run>& runs) {
  Plot history{
      "History of the index", {"configuration", Quantity::count}, {"index", Quantity::count}};
  Plot histogram{"Histogram of the index",
                 {"index", Quantity::count},
                 {"share of the configurations", Quantity::amount}};
  Plot sectors{"Low modes for each |index|",
               {"pair above zero", Quantity::count},
               {"magnitude", Quantity::amount}};
  for (const Run& run : runs) {
    for (const Json& summary : member(run.result, "summary")) {
      if (!summary.contains("index_history")) continue;
      const Curve name = physics_curve(runs, run, summary);
      double configuration = 0;
      for (const double index : summary["index_history"])
        history.add(name, {configuration++, index, index, index});
      for (const Json& bin : summary.at("index_histogram"))
        add_estimate(histogram, name, bin.at("index"), bin.at("share"));
      for (const Json& sector : summary.at("sectors")) {
        double pair = 0;
        for (const Json& mean : sector.at("magnitudes"))
          add_estimate(
              sectors,
              physics_curve(runs, run, summary, "|index| " + json_text(sector.at("abs_index"))),
              pair++, mean);
      }
    }
  }
  return {thinned(history), histogram, sectors};
}

}  // namespace overlap::drivers
