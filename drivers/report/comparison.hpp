#pragma once

#include <map>
#include <string>
#include <vector>

#include <overlap/drivers/output/cells.hpp>

namespace overlap::drivers {

/// What decides a task's work, beside the operator, the sign function and the section of its name.
struct Work {
  std::vector<std::string> keys;
  bool depends_on_links = true;
  /// Dotted keys that earlier files may lack, with the values that those mean.
  std::map<std::string, Json> later_defaults{};
};

/// One result file.
struct Run {
  std::string name;  ///< short, and unlike the others'
  Json result;
  Work work;
};

/// All rows, each with its run's name and machine.
Json merged_rows(const std::vector<Run>& runs);

/// All rows, each set against its counterpart in the first run that has one. `speed_up` is given
/// only if both did the same work; otherwise `note` says what differs.
Json compared_rows(const std::vector<Run>& runs);

/// The machines side by side, then those rows.
std::vector<Table> comparison_tables(const std::vector<Run>& runs, const Json& compared);

}  // namespace overlap::drivers
