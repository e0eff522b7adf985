#pragma once

#include <map>
#include <string>
#include <vector>

#include <overlap/drivers/tasks/bench.hpp>

namespace overlap::drivers {

/// The timings of one row.
class RowTimings {
 public:
  void add(const Measurement& measurement);
  /// Those that count, with NaN for each that was disturbed.
  std::vector<double> quiet() const;
  /// `seconds`, `seconds_all`, `cpu_share` and the like. The parts are those of the median.
  Json columns() const;

 private:
  std::vector<double> seconds_, cpu_shares_;
  std::vector<Json> parts_;
};

/// By combination.
using FieldTimings = std::map<int, RowTimings>;

/// The factor by which the least known ratio of two rows is uncertain. A row alone is held to what
/// a ratio with its like on another machine would need.
double uncertainty_of_ratios(const FieldTimings& rows);

/// When `repeat: auto` has timed the rows of one field often enough. They take turns in rounds.
class AutomaticRepeat {
 public:
  /// A timing that is disturbed is taken again at once, but not more often than this.
  static constexpr int most_retakes = 2;

  explicit AutomaticRepeat(double most_seconds) : most_seconds_(most_seconds) {}

  /// `passed` counts from the start of the first round.
  bool has_time_for(double seconds, double passed) const {
    return passed + seconds <= most_seconds_;
  }
  /// After each round, whose timings have taken so many `seconds`.
  bool wants_another(const FieldTimings& rows, double seconds, double passed);
  /// For the progress line.
  std::string state() const;
  /// A warning if the time has run out first, and else empty.
  std::string shortfall() const;

 private:
  double most_seconds_;
  double uncertainty_ = HUGE_VAL;
  int rounds_ = 0;
};

}  // namespace overlap::drivers
