#include <overlap/drivers/report/figures.hpp>
#include <overlap/drivers/report/page.hpp>

namespace overlap::drivers {
namespace {

constexpr const char* page_start = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>overlap report</title>
<style>
body { font: 15px/1.45 sans-serif; color: #1a1a1a; background: #fff; max-width: 1320px; margin: 1.5em auto; padding: 0 1em; }
h2 { margin-top: 1.6em; }
svg { max-width: 100%; vertical-align: top; margin: 0 .5em 1em 0; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; }
th, td { padding: .25em .8em; text-align: left; border-bottom: 1px solid #ddd; white-space: nowrap; }
th { border-bottom: 2px solid #555; }
.flag { border-left: 4px solid #D55E00; background: #fdf3ec; padding: .4em .8em; }
</style></head><body>
<h1>overlap report</h1>
)";

std::string html_table(const Table& table) {
  const auto line = [](const std::vector<std::string>& cells, const std::string& tag) {
    const std::string open = "<" + tag + ">";
    const std::string close = "</" + tag + ">";
    std::string html = "<tr>";
    for (const std::string& cell : cells) html.append(open).append(escaped(cell)).append(close);
    return html + "</tr>\n";
  };
  std::string html = "<h2>" + escaped(table.title) + "</h2>\n<div class=\"scrolls\"><table>\n" +
                     line(table.heads, "th");
  for (const auto& row : table.rows) html += line(row, "td");
  return html + "</table></div>\n";
}

std::string html_figures(const std::string& heading, const std::vector<Plot>& plots) {
  std::string html;
  for (const Plot& plot : plots) html += plot.series.empty() ? "" : plot.svg() + "\n";
  return html.empty() ? "" : heading + html;
}

std::string html_flags(const std::vector<Run>& runs, const Json& compared) {
  std::vector<std::string> flags;
  for (const Json& row : compared) {
    if (!row.contains("note")) continue;
    const std::string flag =
        cell_text("", row["run"]) + " is not ranked where it did " + cell_text("", row["note"]);
    if (std::count(flags.begin(), flags.end(), flag) == 0) flags.push_back(flag);
  }
  for (const Run& run : runs) {
    for (const Json& warning : run.result["warnings"])
      flags.push_back(run.name + ": " + warning.get<std::string>());
  }
  std::string html;
  for (const std::string& flag : flags) html += "<p class=\"flag\">" + escaped(flag) + "</p>\n";
  return html;
}

}  // namespace

std::string report_page(const std::vector<Run>& runs, const Json& compared,
                        const Physics& physics) {
  const std::vector<Table> tables = comparison_tables(runs, compared);
  std::string means;
  for (const Table& table : physics.tables) means += table.rows.empty() ? "" : html_table(table);
  return page_start + html_table(tables.front()) + html_flags(runs, compared) +
         html_figures(
             "<h2>Cost</h2>\n<p>Points are medians over timings and configurations, and bars their "
             "range. Dashed lines mark the size of one cache.</p>\n",
             cost_figures(runs, compared)) +
         html_figures("<h2>Physics</h2>\n", physics.figures) + means + html_table(tables.back()) +
         "</body></html>\n";
}

}  // namespace overlap::drivers
