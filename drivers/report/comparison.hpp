#pragma once

#include <map>
#include <string>
#include <vector>

#include <overlap/drivers/output/cells.hpp>
#include <overlap/drivers/output/timings.hpp>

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
  /// Its line style. Runs of one machine share it, unless they would meet in a plot.
  int machine = 0;
};

/// Whether they have the same task and scan the same keys, and so share their plots.
bool are_of_one_study(const Run& one, const Run& other);
/// Whether nothing but the moment tells their machines apart.
bool are_of_one_machine(const Run& one, const Run& other);
/// Sets `machine`.
void number_machines(std::vector<Run>& runs);

/// A row against its counterpart in the first run that has one.
struct SpeedUp {
  /// Null unless that has done the same work.
  const Run* over = nullptr;
  TimeRatio ratio;
  bool was_disturbed = false, is_same_machine = false;
  /// What differs, if the work does.
  std::string note;

  /// Whether it is a difference between machines that the timings support.
  bool is_shown() const {
    return over != nullptr && !is_same_machine && (ratio.is_above_one() || ratio.is_below_one());
  }
  /// Why it is not.
  std::string doubt() const;
};
/// For each row of each run.
using SpeedUps = std::vector<std::vector<SpeedUp>>;
SpeedUps speed_ups(const std::vector<Run>& runs);

/// All rows, each with its run's name and machine.
Json merged_rows(const std::vector<Run>& runs);

/// The machines side by side, then all rows.
std::vector<Table> comparison_tables(const std::vector<Run>& runs, const SpeedUps& speed_ups);

}  // namespace overlap::drivers
