#pragma once

#include <functional>
#include <string>

namespace overlap::drivers {

struct Stage {
  /// Such as "gauge field 2 of 10".
  std::string text;
  /// The timings of rows that this job has made, and that it has to make in all.
  long done = 0, total = 0;
  bool makes_field = false;
};

/// It may throw to stop the run.
using StageListener = std::function<void(const Stage&)>;

}  // namespace overlap::drivers
