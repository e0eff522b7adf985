#pragma once

#include <vector>

#include <overlap/drivers/input/document.hpp>
#include <overlap/drivers/input/settings.hpp>

namespace overlap::drivers {

constexpr std::size_t combination_limit = 10000;

// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct Experiment {
  Document document;
  /// The first scanned key varies slowest.
  std::vector<Settings> combinations;
  int repeat = 1;
  /// Dotted keys with the values that all combinations share, defaults included.
  Json shared_values;
};

/// Fills in defaults, and refuses keys that contradict each other. It opens no file.
Experiment make_experiment(Document document);

/// The numbers of the combinations, in groups that share their gauge fields.
std::vector<std::vector<int>> group_by_gauge(const Experiment& experiment);

/// The input in a form that runs again from any folder. `dimensions` is 0 unless all fields agree.
Json echo_input(const Experiment& experiment, int dimensions);

}  // namespace overlap::drivers
