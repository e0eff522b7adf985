#pragma once

#include <vector>

// OpenMP's threads spin while they wait for one another. That is quickest on a quiet machine, and
// ruinous when the one that they wait for has lost its processor to another program.
namespace overlap::detail {

/// Decides from the share of the time that any one thread has stood in line for a processor, as all
/// others then wait for it. Times are seconds.
class CrowdingRule {
 public:
  /// How often it wants to be told.
  static constexpr double interval = 0.02;

  /// `waited` is that of each thread since it began. Returns whether the machine is crowded.
  bool update(double now, const std::vector<double>& waited);

 private:
  std::vector<double> last_waited_;
  double last_time_ = 0, crowded_until_ = 0, hold_ = 0;
};

/// How many idle threads it takes to stop the spinning, or 0 if that is too many. Under a limit on
/// the address space it is 0 as well, since their stacks would take what the work has counted on.
int surplus_threads(int processors, int threads, bool has_memory_limit);

/// Does nothing unless the kernels run on several OpenMP threads, and the user has left it open how
/// those wait.
void start_watching_for_crowding();
void stop_watching_for_crowding();

/// Asked before each launch. While the answer is yes, waiting threads sleep at once if they can.
bool machine_is_crowded();
/// For how long it has been yes, in all.
double seconds_crowded();

}  // namespace overlap::detail
