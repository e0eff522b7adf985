#include <algorithm>
#include <cmath>
#include <fstream>
#include <vector>

#include <overlap/core/runtime/processors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/system_files.hpp>
#include <overlap/core/runtime/topology.hpp>

namespace overlap::detail {
namespace {

/// 1 for each processor that this process may run on. The length is the same on all ranks.
std::vector<int> own_processors(const std::vector<int>& numbers) {
  constexpr std::size_t most = 8192;  // that Linux can be built for
  std::vector<int> own(most);
  for (const int number : numbers.empty() ? processors_of_this_thread() : numbers)
    own[number % most] = 1;
  return own;
}

}  // namespace

double processor_quota(const std::string& root) {
  const auto quota_in = [](const std::string& folder) {
    double time = 0;
    double period = 0;
    if (!(std::ifstream(folder + "/cpu.max") >> time >> period)) {
      time = system_number(folder + "/cpu.cfs_quota_us", "", 0);
      period = system_number(folder + "/cpu.cfs_period_us", "", 0);
    }
    return time > 0 && period > 0 ? time / period : HUGE_VAL;
  };
  return least_over_control_groups("cpu", quota_in, root);
}

int usable_processors(const std::vector<int>& numbers) {
  const std::vector<int> own = own_processors(numbers);
  const std::vector<int> users = ranks::sums_on_this_machine(own);
  double share = 0;
  for (std::size_t i = 0; i < own.size(); ++i) share += own[i] > 0 ? 1.0 / users[i] : 0;
  // A thread more than the quota pays for would have all of them stopped in each period.
  const double allowed = std::min(share, processor_quota() / ranks::count_on_this_machine());
  return std::max(1, static_cast<int>(allowed + 1e-6));
}

}  // namespace overlap::detail
