#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <overlap/drivers/output/statistics.hpp>

namespace overlap::drivers {

/// One way to do a run's work, over all its configurations and timings.
struct Contender {
  std::string name;    ///< empty if the run has no other
  std::string method;  ///< empty unless it is scanned
  Numbers seconds, with_set_up;
  Numbers set_up_sweeps;  ///< of each row that has them
  double work_bytes = 0;
  bool misses_tolerance = false;
};

/// The ways that give one answer. Scanned keys that change the answer, such as the lattice, make
/// another contest.
struct Contest {
  std::string name;  ///< empty if the run has no other
  std::vector<Contender> contenders;
};

std::vector<Contest> contests_of(const Json& result);

/// Keeps a list in the order in which its names first came.
template <class Named>
Named& find_or_add(std::vector<Named>& list, const std::string& name) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const Named& one) { return one.name == name; });
  if (found != list.end()) return *found;
  list.emplace_back().name = name;
  return list.back();
}

/// Such as "two-pass, poles 8", from those of the keys that the row has.
std::string name_from_keys(const Json& row, const std::vector<std::string>& keys);

}  // namespace overlap::drivers
