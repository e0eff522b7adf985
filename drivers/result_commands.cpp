// The commands that read result files.
#include <filesystem>

#include <fmt/format.h>

#include <overlap/drivers/commands.hpp>
#include <overlap/drivers/input/experiment.hpp>
#include <overlap/drivers/output/csv.hpp>
#include <overlap/drivers/output/result_file.hpp>
#include <overlap/drivers/report_files.hpp>
#include <overlap/drivers/run/console.hpp>
#include <overlap/drivers/run/journal.hpp>
#include <overlap/drivers/run/merge.hpp>
#include <overlap/drivers/run/output_paths.hpp>
#include <overlap/drivers/run/same_physics.hpp>
#include <overlap/drivers/tasks/presentation.hpp>

namespace overlap::drivers {
namespace {

int with_jobs(const Options& options, const std::function<void(const std::vector<Job>&)>& work) {
  std::vector<Job> jobs;
  jobs.reserve(options.results.size());
  for (const std::string& path : options.results) jobs.push_back({path, read_result_file(path)});
  const std::string damage = "a result file has damaged rows: ";
  try {
    work(jobs);
  } catch (const Json::exception& error) {
    throw InputError(damage + error.what());
  } catch (const std::out_of_range& error) {
    throw InputError(damage + error.what());
  }
  return 0;
}

/// One for each ensemble. The errors of earlier versions are worked out again.
std::vector<Run> runs_among(const std::vector<Job>& jobs, bool stay_apart) {
  std::vector<std::vector<Job>> groups;
  if (!stay_apart) groups = by_ensemble(jobs, default_input());
  for (std::size_t i = 0; stay_apart && i < jobs.size(); ++i) groups.push_back({jobs[i]});
  std::vector<std::string> paths;
  std::vector<Json> results;
  for (const std::vector<Job>& group : groups) {
    paths.push_back(group[0].path);
    results.push_back(group.size() > 1 ? merged(group, default_input()).result : group[0].result);
    if (results.back().contains("summary") && !results.back().contains("summary_warnings"))
      add_summary(results.back());
  }
  std::vector<Run> runs = make_runs(paths, results);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (groups[i].size() == 1) continue;
    runs[i].name += fmt::format(" and {} more", groups[i].size() - 1);
    tell_user("note",
              runs[i].name + " are joined as jobs of one ensemble; --apart keeps them apart");
  }
  return runs;
}

}  // namespace

int merge_command(const Options& options) {
  check_outputs({options.json, options.csv}, options.results);
  return with_jobs(options, [&](const std::vector<Job>& jobs) {
    const Merged all = merged(jobs, default_input(), options.discard);
    const std::vector<Table> tables = run_tables(all.result);
    if (all.duplicates > 0)
      tell_user("note", fmt::format("{} duplicate rows are dropped", all.duplicates));
    for (const std::string& text : merged_texts(warnings_of(all.result)))
      tell_user("warning", text);
    const auto write = [&](const std::string& path, const std::string& text) {
      const std::string backup = io::write_text_file(
          path, text, options.force ? io::Earlier::replaced : io::Earlier::kept_as_backup);
      if (!backup.empty()) tell_user("note", backup_note(path, backup));
    };
    write(options.json, json_text(all.result, 1) + "\n");
    if (!options.csv.empty()) write(options.csv, csv_text(all.result["results"]));
    print_tables(tables);
  });
}

int report_command(const Options& options) {
  check_outputs({options.report, options.csv}, options.results);
  return with_jobs(options, [&](const std::vector<Job>& jobs) {
    const std::vector<Run> runs = runs_among(jobs, options.apart);
    const std::vector<Table> tables = comparison_tables(runs, speed_ups(runs));
    prepare_figures(options);
    write_report(runs, options);
    if (!options.csv.empty()) io::write_text_file(options.csv, csv_text(merged_rows(runs)));
    print_tables(tables);
  });
}

}  // namespace overlap::drivers
