#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/run_tables.hpp>

namespace overlap::drivers {
namespace {

using Names = std::vector<std::string>;

Names operator+(Names first, const Names& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

bool varies(const Json& rows, const std::string& column) {
  return std::any_of(rows.begin(), rows.end(), [&](const Json& row) {
    return member(row, column) != member(rows.front(), column);
  });
}

/// The columns that tell the rows apart.
Names telling_columns(const Json& result) {
  return (varies(result["results"], "configuration") ? Names{"configuration"} : Names{}) +
         scanned_keys(result);
}

Table main_table(const Json& result) {
  const Json& rows = result["results"];
  Names shared;
  Names columns = telling_columns(result);
  for (const char* name : {"lattice", "group", "plaquette", "lambda_min", "lambda_max"})
    (varies(rows, name) ? columns : shared).emplace_back(name);
  for (const std::string name : {"method", "poles", "precision"}) {
    const auto repeats_its_key = [&](const Json& row) {
      return member(row, name) == member(row, "sign." + name);
    };
    if (!std::all_of(rows.begin(), rows.end(), repeats_its_key)) columns.push_back(name);
  }
  columns = columns + Names{"smeared_plaquette", "seconds", "setup_seconds"};
  if (result["task"] == "kernel") {
    columns = columns + Names{"ns_per_site",    "gflops",          "peak_gflops",
                              "bytes_per_site", "stream_gb_per_s", "roofline_fraction"};
  } else {
    columns =
        columns +
        Names{"iterations", "h_applications", "sign_work_vectors", "work_vectors", "work_bytes"} +
        (result["task"] == "sign" ? Names{"cache_level", "error_bound"}
                                  : Names{"index", "residual"});
  }
  Table table = Table::of("Task " + cell_text("", result["task"]) + ": " +
                              describe_columns(columns_of(rows.front(), shared)),
                          rows, columns);
  table.subtitle =
      "Machine: " + describe_columns(columns_of(result["machine"], {"processor", "backend", "ranks",
                                                                    "threads", "simd_lanes"}));
  return table;
}

/// One line for each entry of the lists under `lists`, beside what tells its row from the others.
Json unfolded(const Json& rows, const Names& telling, const std::string& counter,
              const Names& lists) {
  Json lines = Json::array();
  for (const Json& row : rows) {
    for (std::size_t i = 0; i < member(row, lists.front()).size(); ++i) {
      Json line = columns_of(row, telling);
      line[counter] = i;
      for (const std::string& list : lists) {
        if (i < member(row, list).size()) line[list] = row[list][i];
      }
      lines.push_back(line);
    }
  }
  return lines;
}

Table correlator_table(const std::string& title, const Json& rows, const Names& telling) {
  const Json by_mass = unfolded(rows, telling, "mass_number", {"masses", "pion", "effective_mass"});
  const Json lines = unfolded(by_mass, telling + Names{"masses"}, "t", {"pion", "effective_mass"});
  return Table::of(title, lines, telling + Names{"masses", "t", "pion", "effective_mass"});
}

/// The combinations of one configuration stand side by side; an ensemble gets a line for each row.
Table eigenvalue_table(const Json& result) {
  const Json& rows = result["results"];
  if (!rows.front().contains("eigenvalues")) return {};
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

}  // namespace

Json two_pass_ratios(const Json& result) {
  Names others = telling_columns(result);
  others.erase(std::remove(others.begin(), others.end(), "sign.method"), others.end());
  std::map<std::string, const Json*> single_pass;
  for (const Json& row : result["results"]) {
    if (member(row, "sign.method") == "single-pass")
      single_pass[json_text(columns_of(row, others))] = &row;
  }
  Json ratios = Json::array();
  for (const Json& row : result["results"]) {
    Json ratio = columns_of(row, others);
    const auto twin = single_pass.find(json_text(ratio));
    if (member(row, "sign.method") != "two-pass" || twin == single_pass.end() ||
        !row.contains("work_bytes"))
      continue;
    const Json& single = *twin->second;
    ratio["time_ratio"] = row.at("seconds").get<double>() / single.at("seconds").get<double>();
    for (std::size_t i = 0; i < row.at("seconds_all").size(); ++i) {
      ratio["ratio_all"].push_back(row["seconds_all"].at(i).get<double>() /
                                   single.at("seconds_all").at(i).get<double>());
    }
    ratio["memory_ratio"] = row["work_bytes"].get<double>() / single.at("work_bytes").get<double>();
    ratios.push_back(ratio);
  }
  return ratios;
}

std::vector<Table> run_tables(const Json& result) {
  const Json& rows = result["results"];
  if (rows.empty()) return {};
  const Names telling = telling_columns(result);
  Json ratios = two_pass_ratios(result);
  for (Json& ratio : ratios)
    ratio["time_ratio_in_the_paper"] = fmt::format("{:.2f} (30% faster)", ratio_in_the_paper);
  Json choices = Json::array();
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(choices),
               [](const Json& row) { return row.contains("method_reason"); });
  const Json& summary = member(result, "summary");
  return {main_table(result),
          Table::of("What method auto chose", choices, telling + Names{"method", "method_reason"}),
          eigenvalue_table(result),
          summary.empty() ? correlator_table("Pion correlator", rows, telling) : Table(),
          Table::of("Two-pass over single-pass", ratios,
                    telling + Names{"memory_ratio", "time_ratio", "time_ratio_in_the_paper"}),
          Table::of("Means with jackknife errors", summary,
                    scanned_keys(result) + Names{"lattice", "configurations", "plaquette",
                                                 "lowest_eigenvalue", "index_squared"}),
          correlator_table("Mean pion correlator", summary, scanned_keys(result))};
}

}  // namespace overlap::drivers
