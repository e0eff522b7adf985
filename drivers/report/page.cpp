#include <algorithm>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/output/warnings.hpp>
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
body { font: 15px/1.45 sans-serif; color: #1a1a1a; background: #fff; max-width: 1320px; margin: 1em auto; padding: 0 1em; }
h1 { font-size: 1.4em; margin: 0; }
h2 { font-size: 1.15em; margin: 1.5em 0 .4em; }
p, li, summary { overflow-wrap: anywhere; }
.findings p { margin: .4em 0; max-width: 70em; }
.remark { color: #555; font-size: 13px; margin: .2em 0; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 380px), 1fr)); gap: 1em; align-items: start; margin-top: 1em; }
.plots svg { width: 100%; max-width: 560px; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; }
th, td { padding: .25em .8em; text-align: left; border-bottom: 1px solid #ddd; white-space: nowrap; }
th { border-bottom: 2px solid #555; }
.flag { border-left: 4px solid #D55E00; background: #fdf3ec; padding: .4em .8em; margin: .5em 0; }
summary { cursor: pointer; }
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

std::string html_remark(const std::string& text) {
  return "<p class=\"remark\">" + escaped(text) + "</p>\n";
}

std::string html_figures(const std::vector<Plot>& plots) {
  std::string html;
  for (const Plot& plot : plots) html += plot.series.empty() ? "" : plot.svg() + "\n";
  return html.empty() ? "" : "<div class=\"plots\">\n" + html + "</div>\n";
}

std::string html_findings(const std::vector<Finding>& findings) {
  std::string html;
  for (const Finding& finding : findings) {
    html.append("<p><b>").append(escaped(finding.heading)).append(":</b> ");
    html.append(escaped(finding.text)).append("</p>\n");
  }
  return html;
}

/// What was asked, as far as all rows share it.
std::string subject_of(const Run& run) {
  const Json& rows = run.result["results"];
  Json shared{{"task", run.result["task"]}};
  for (const char* key : {"lattice", "group"}) {
    if (!rows.empty() && !varies(rows, key)) shared[key] = member(rows.front(), key);
  }
  const Json tolerance =
      setting_of(run.result, Json::object(), cell_text("", run.result["task"]) + ".tolerance");
  if (tolerance.is_number()) shared["tolerance"] = tolerance;
  shared.update(columns_of(run.result["machine"], {"processor", "ranks", "threads"}));
  return run.name + ": " + describe_columns(shared);
}

std::string html_flag(const std::string& text) {
  return "<p class=\"flag\">" + escaped(text) + "</p>\n";
}

std::string html_unranked(const Json& compared) {
  std::vector<std::string> flags;
  std::string html;
  for (const Json& row : compared) {
    if (!row.contains("note")) continue;
    const std::string flag =
        cell_text("", row["run"]) + " is not ranked where it did " + cell_text("", row["note"]);
    if (std::count(flags.begin(), flags.end(), flag) > 0) continue;
    flags.push_back(flag);
    html += html_flag(flag);
  }
  return html;
}

std::string html_group(const LikeWarnings& group) {
  if (group.all.size() == 1) return html_flag(group.merged());
  std::string html =
      "<details class=\"flag\"><summary>" + escaped(group.merged()) + "</summary><ul>\n";
  for (const Warning& warning : group.all)
    html.append("<li>").append(escaped(warning.whole())).append("</li>\n");
  return html + "</ul></details>\n";
}

WarningGroups grouped_warnings(const std::vector<Run>& runs) {
  WarningGroups groups;
  for (const Run& run : runs) {
    for (Warning warning : warnings_of(run.result)) {
      if (runs.size() > 1) warning.place["run"] = run.name;
      groups.add(warning);
    }
  }
  return groups;
}

std::string html_opening(const std::vector<Run>& runs, const Json& compared, const Physics& physics,
                         std::size_t warnings) {
  std::string html = html_findings(speed_up_findings(runs, compared)) + html_unranked(compared);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    html += html_remark(subject_of(runs[i]));
    if (member(runs[i].result, "complete") == false)
      html += html_flag("This run is not complete, so rows are missing.");
    html += html_findings(physics.findings.at(i)) + html_findings(cost_findings(runs[i]));
  }
  if (warnings > 0) {
    html += "<p><a href=\"#warnings\">" + std::to_string(warnings) +
            (warnings == 1 ? " warning" : " warnings") + " below the plots</a></p>\n";
  }
  return "<div class=\"findings\">\n" + html + "</div>\n";
}

}  // namespace

std::string report_page(const std::vector<Run>& runs, const Json& compared,
                        const Physics& physics) {
  const WarningGroups warnings = grouped_warnings(runs);
  std::string page = page_start + html_opening(runs, compared, physics, warnings.groups().size());

  // Without a scan or a second run, the cost is not what the run was made for.
  const bool compares = runs.size() > 1 || !scanned_keys(runs.at(0).result).empty();
  std::vector<Plot> plots = cost_figures(runs, compared);
  plots.insert(compares ? plots.end() : plots.begin(), physics.figures.begin(),
               physics.figures.end());
  page += html_figures(plots) +
          html_remark(
              "Times are medians over timings and configurations, and their bars the range. "
              "Dashed lines named L1 to L3 mark the size of one cache.");

  if (!warnings.groups().empty()) page += "<h2 id=\"warnings\">Warnings</h2>\n";
  for (const LikeWarnings& group : warnings.groups()) page += html_group(group);
  const std::vector<Table> tables = comparison_tables(runs, compared);
  page += html_table(tables.front());
  for (const Table& table : physics.tables) page += table.rows.empty() ? "" : html_table(table);
  return page + html_table(tables.back()) + "</body></html>\n";
}

}  // namespace overlap::drivers
