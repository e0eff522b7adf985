#include <algorithm>

#include <fmt/format.h>

#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/output/warnings.hpp>
#include <overlap/drivers/report/findings.hpp>
#include <overlap/drivers/report/gallery.hpp>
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
h3 { font-size: 1em; margin: 1.5em 0 0; overflow-wrap: anywhere; }
h2 { overflow-wrap: anywhere; }
.remark { color: #555; font-size: 13px; margin: .2em 0; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 300px), 1fr)); gap: .8em; align-items: start; margin-top: 1em; }
.plots svg { width: 100%; height: auto; max-width: 480px; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; }
th, td { padding: .25em .8em; text-align: left; border-bottom: 1px solid #ddd; white-space: nowrap; }
th { border-bottom: 2px solid #555; }
.flag { border-left: 4px solid #D55E00; background: #fdf3ec; padding: .4em .8em; margin: .5em 0; }
summary { cursor: pointer; }
.findings { width: 100%; }
.findings th, .findings td { white-space: normal; vertical-align: top; padding: .35em .5em; }
.findings td.short { white-space: nowrap; }
@media (max-width: 900px) {
  .findings, .findings tbody, .findings tr, .findings td { display: block; }
  .findings tr { border-bottom: 1px solid #999; padding: .4em 0; }
  .findings tr:first-child, .findings td:empty { display: none; }
  .findings td { border: 0; padding: 0; overflow-wrap: anywhere; }
  .findings td::before { content: attr(data-head) ": "; font-weight: bold; }
}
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

/// Its cells wrap, and on a narrow screen each row becomes a list.
std::string html_findings(const Table& table) {
  std::string html = "<div class=\"scrolls\"><table class=\"findings\">\n<tr>";
  for (const std::string& head : table.heads) html += "<th>" + escaped(head) + "</th>";
  for (const Names& row : table.rows) {
    html += "</tr>\n<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) {
      html += fmt::format("<td data-head=\"{}\"{}>{}</td>", escaped(table.heads[i]),
                          row[i].size() <= 12 ? " class=\"short\"" : "",
                          row[i] == "-" ? "" : escaped(row[i]));
    }
  }
  return html + "</tr>\n</table></div>\n";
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

std::string html_unranked(const std::vector<Run>& runs, const SpeedUps& speed_ups) {
  Names flags;
  std::string html;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    for (const SpeedUp& row : speed_ups[i]) {
      const std::string flag = runs[i].name + " is not ranked where it did " + row.note;
      if (row.note.empty() || is_among(flag, flags)) continue;
      flags.push_back(flag);
      html += html_flag(flag);
    }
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

std::string html_opening(const std::vector<Run>& runs, std::size_t warnings) {
  std::string html;
  for (const Run& run : runs) {
    html += html_remark(subject_of(run));
    if (member(run.result, "complete") == false)
      html += html_flag("This run is not complete, so rows are missing.");
  }
  if (warnings == 0) return html;
  return html + fmt::format("<p><a href=\"#warnings\">{} warning{} below the plots</a></p>\n",
                            warnings, warnings == 1 ? "" : "s");
}

std::string html_physics(const Physics& physics, Gallery& gallery) {
  std::string html;
  for (const Finding& finding : physics.findings)
    html += "<p><b>" + escaped(finding.heading) + ":</b> " + escaped(finding.text) + "</p>\n";
  html += gallery.html({physics.figures.begin(), physics.figures.end()});
  return html.empty() ? "" : "<h2>Results</h2>\n" + html;
}

std::string html_costs(const std::vector<Run>& runs, const SpeedUps& speed_ups,
                       const std::vector<Study>& studies, Gallery& gallery) {
  std::string html =
      "<h2>Costs</h2>\n" + html_findings(cost_findings(runs, speed_ups)) +
      html_remark(
          "Brackets hold 95% intervals. A timing is disturbed if other programs took 5% of it. The "
          "set-up is timed once. Plots show medians, and their bars the middle 60% unless they say "
          "so.") +
      html_unranked(runs, speed_ups);
  for (const Study& study : studies) {
    if (studies.size() > 1) html += "<h3>" + escaped(study.name) + "</h3>\n";
    html += gallery.html(study.drawings);
  }
  return html;
}

}  // namespace

Report report_of(const std::vector<Run>& runs, const Physics& physics) {
  const WarningGroups warnings = grouped_warnings(runs);
  const SpeedUps compared = speed_ups(runs);
  const std::vector<Study> studies = cost_figures(runs, compared);
  Gallery gallery(studies, physics.figures);
  std::string page = page_start + html_opening(runs, warnings.groups().size());
  if (physics.comes_first) page += html_physics(physics, gallery);
  page += html_costs(runs, compared, studies, gallery);
  if (!physics.comes_first) page += html_physics(physics, gallery);

  if (!warnings.groups().empty()) page += "<h2 id=\"warnings\">Warnings</h2>\n";
  for (const LikeWarnings& group : warnings.groups()) page += html_group(group);
  const std::vector<Table> tables = comparison_tables(runs, compared);
  for (const Table& table : physics.tables) page += table.rows.empty() ? "" : html_table(table);
  return {page + html_table(tables.front()) + html_table(tables.back()) + "</body></html>\n",
          gallery.figures()};
}

}  // namespace overlap::drivers
