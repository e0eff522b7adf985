#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/report/names.hpp>

namespace overlap::drivers {

/// The members of `seconds_by_part`, and what a page calls them.
constexpr std::array<std::pair<const char*, const char*>, 5> parts_of_time{
    {{"h", "H"},
     {"shifts", "shift updates"},
     {"algebra", "other algebra"},
     {"messages", "messages"},
     {"other", "the rest"}}};

/// One way to do a run's work, over all its configurations and timings.
struct Contender {
  std::string name;    ///< empty if the run has no other
  std::string method;  ///< empty unless it is scanned
  /// By their numbers in the result.
  std::vector<std::size_t> rows;
  /// With NaN for each that was disturbed.
  Numbers timings;
  /// The median of those that were not, or else of all.
  double seconds = 0;
  double set_up_seconds = 0, set_up_sweeps = NAN;
  double work_bytes = 0;
  /// Each part's share of the time, in the order of `parts_of_time`; none for earlier files.
  Numbers shares;
  int disturbed = 0;
  bool misses_tolerance = false;
};

/// The ways that give one answer. Scanned keys that change the answer, such as the lattice, make
/// another contest.
struct Contest {
  std::string name;  ///< empty if the run has no other
  std::vector<Contender> contenders;
};

std::vector<Contest> contests_of(const Json& result);
/// The scanned keys that change the answer.
Names keys_of_answer(const Json& result);

}  // namespace overlap::drivers
