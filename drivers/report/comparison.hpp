#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/output/cells.hpp>

namespace overlap::drivers {

/// One result file.
struct Run {
  std::string name;  ///< short, and unlike the others'
  std::string path;
  Json result;
};

std::vector<Run> make_runs(const std::vector<std::string>& paths, const std::vector<Json>& results);

/// All rows, each with its run's name and machine.
Json merged_rows(const std::vector<Run>& runs);

/// All rows, each set against its counterpart in the first run that has one. `speed_up` is given
/// only if both did the same work; otherwise `note` says what differs.
Json compared_rows(const std::vector<Run>& runs);

/// The machines side by side, then those rows.
std::vector<Table> comparison_tables(const std::vector<Run>& runs);

}  // namespace overlap::drivers
