#pragma once

// OpenMP's threads spin while they wait for one another. That is quickest on a quiet machine, and
// ruinous when the one that they wait for has lost its processor to another program.
namespace overlap::detail {

/// Decides from what share of the time the threads stood in line for a processor. Times are
/// seconds.
class CrowdingRule {
 public:
  /// How often it wants to be told.
  static constexpr double interval = 0.02;

  /// `waited` is the sum over all threads since they began. Returns whether the machine is crowded.
  bool update(double now, double waited);

 private:
  bool started_ = false;
  double last_time_ = 0, last_waited_ = 0, crowded_until_ = 0, hold_ = 0;
};

/// Does nothing unless the kernels run on several OpenMP threads, and the user has left it open how
/// those wait.
void start_watching_for_crowding();
void stop_watching_for_crowding();

/// Asked before each launch. While the answer is yes, waiting threads sleep at once.
bool machine_is_crowded();

}  // namespace overlap::detail
