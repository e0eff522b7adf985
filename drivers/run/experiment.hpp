#pragma once

#include <vector>

#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/drivers/values/document.hpp>

namespace overlap::drivers {

// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct Experiment {
  Document document;
  /// The first scanned key varies slowest.
  std::vector<Settings> combinations;
  int repeat = 1;
  /// Dotted keys with the values that all combinations share, defaults included.
  Json shared_values;
};

/// The numbers of the combinations, in groups that share their gauge fields.
std::vector<std::vector<int>> group_by_gauge(const Experiment& experiment);

}  // namespace overlap::drivers
