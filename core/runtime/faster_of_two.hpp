#pragma once

#include <algorithm>
#include <cmath>

namespace overlap::detail {

/// Picks the faster of two ways to do the same work, with the same result. Which that is may depend
/// on what else the machine is doing, so it keeps trying the other now and then, and compares only
/// runs that follow one another.
class FasterOfTwo {
 public:
  /// Whether the next run should go the second way.
  bool takes_second() const { return is_trial() ? !took_second_ : lead_of_second_ >= 0; }

  /// The time of that run, for each unit of its work.
  void note(double seconds) {
    const bool second = takes_second();
    if (runs_ > 0 && second != took_second_ && seconds > 0 && last_seconds_ > 0) {
      // One run that was interrupted must not outweigh the others.
      const double gain = std::clamp(std::log(last_seconds_ / seconds), -0.3, 0.3);
      lead_of_second_ += weight_of_a_pair * ((second ? gain : -gain) - lead_of_second_);
    }
    took_second_ = second;
    last_seconds_ = seconds;
    ++runs_;
  }

 private:
  static constexpr long first_trials = 4, runs_for_each_trial = 16;
  static constexpr double weight_of_a_pair = 0.25;

  bool is_trial() const { return runs_ < first_trials || runs_ % runs_for_each_trial == 0; }

  long runs_ = 0;
  bool took_second_ = false;
  double last_seconds_ = 0, lead_of_second_ = 0;
};

}  // namespace overlap::detail
