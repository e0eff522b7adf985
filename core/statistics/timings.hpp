#pragma once

#include <cmath>
#include <vector>

// What some timings say about the ratio of two times. Timings have a long tail of slow ones, so the
// interval is that of Student's t for trimmed means of their logarithms (K. Yuen, Biometrika 61,
// 165), with a fifth cut from either end.
namespace overlap {

struct TimeRatio {
  /// Ratios nearer to 1 than this are not worth telling apart.
  static constexpr double resolution = 1.05;

  /// The median ratio of pairs, or else the ratio of the medians, and an interval of 95% that holds
  /// it. With fewer than two timings of either time, that is all positive numbers.
  double value = NAN, low = 0, high = HUGE_VAL;
  /// Of the fewer.
  int timings = 0;

  bool is_bounded() const { return low > 0 && std::isfinite(high); }
  bool is_below_one() const { return high < 1; }
  bool is_above_one() const { return low > 1; }
  bool is_one() const { return low > 1 / resolution && high < resolution; }
  /// The factor by which the ratio is known, either way.
  double uncertainty() const { return is_bounded() ? std::sqrt(high / low) : HUGE_VAL; }
  /// About how many timings with the same scatter would show one of those three.
  int timings_to_tell() const;
};

/// Of timings that took turns, so that each pair met the machine in one state. Throws InputError if
/// their numbers differ. Pairs with a time that is not positive are left out.
TimeRatio ratio_of_pairs(const std::vector<double>& over, const std::vector<double>& under);
/// Of timings that were taken apart.
TimeRatio ratio_of_times(const std::vector<double>& over, const std::vector<double>& under);

}  // namespace overlap
