#pragma once

#include <overlap/drivers/report/page.hpp>
#include <overlap/drivers/tasks/summary.hpp>
#include <overlap/drivers/tasks/task.hpp>

// Results as people see them, from what all tasks share and what each adds.
namespace overlap::drivers {

/// All that `overlap run` prints of a result.
std::vector<Table> run_tables(const Json& result);

/// Results for a report, named after their files.
std::vector<Run> make_runs(const std::vector<std::string>& paths, const std::vector<Json>& results);
/// The figures of every task, as far as the runs have its columns, and each run's means.
Physics physics_of(const std::vector<Run>& runs);

}  // namespace overlap::drivers
