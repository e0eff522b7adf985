#pragma once

#include <optional>
#include <vector>

#include <overlap/drivers/tasks/settings.hpp>
#include <overlap/drivers/values/document.hpp>

namespace overlap::drivers {

/// One of several jobs. They take the gauge files in turn, or the configurations of a single chain.
struct Shard {
  int number = 1, count = 1;

  /// From text such as 3/20; the whole for none. Throws InputError.
  static Shard from(const std::string& text);
  bool takes(const GaugeSettings& gauge, int index) const {
    return (gauge.files.size() > 1 ? index / gauge.configurations : index) % count == number - 1;
  }
};

// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct Experiment {
  Document document;
  /// The first scanned key varies slowest.
  std::vector<Settings> combinations;
  int repeat = 1;
  /// For `repeat: auto`, the seconds that the timings of one field may take; `repeat` is then 1.
  std::optional<double> repeat_within;
  /// Dotted keys with the values that all combinations share, defaults included.
  Json shared_values;
  Shard shard;
  /// Whether outputs are replaced without backups and warnings.
  bool is_forced = false;

  int timings() const;
  bool repeats_automatically() const;
  /// Whether it scans the method or its poles, so that a prediction of the times is of use.
  bool compares_methods() const;
};

/// The numbers of the combinations, in groups that share their gauge fields.
std::vector<std::vector<int>> group_by_gauge(const Experiment& experiment);

}  // namespace overlap::drivers
