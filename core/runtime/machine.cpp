#include <algorithm>
#include <cmath>

#include <sys/resource.h>

#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/system_files.hpp>
#include <overlap/core/runtime/topology.hpp>

namespace overlap::detail {
namespace {

double control_group_limit() {
  return least_over_control_groups("memory", [](const std::string& folder) {
    return std::min(system_number(folder + "/memory.max", "", HUGE_VAL),
                    system_number(folder + "/memory.limit_in_bytes", "", HUGE_VAL));
  });
}

double host_bytes_left(int sharing_ranks) {
  const auto in_use = [](const char* label) {
    return 1024 * system_number("/proc/self/status", label, 0);
  };
  static const double of_group = control_group_limit();
  double left =
      std::min(1024 * system_number("/proc/meminfo", "MemAvailable", HUGE_VAL) / sharing_ranks,
               of_group / sharing_ranks - in_use("VmRSS"));
  for (const auto& [resource, label] :
       {std::pair{RLIMIT_AS, "VmSize"}, std::pair{RLIMIT_DATA, "VmData"}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      left = std::min(left, static_cast<double>(limit.rlim_cur) - in_use(label));
  }
  return left;
}

/// Other programs and Kokkos itself hold some, and the ranks of a machine may share a GPU.
double device_bytes_left() {
  const DeviceState device = device_state();
  std::vector<int> users(device_addresses);
  users[device.address] = 1;
  // Each process takes these only at the first launch that needs them: a stack for every thread
  // that the GPU can hold, and the vendor's BLAS. NVIDIA asks for up to 32 MiB of work space, and
  // the rest is an allowance for its code.
  const double stacks = 1.0 * most_stack_bytes * backend().threads;
  constexpr double blas_bytes = 128 << 20;
  return device.free_bytes / ranks::sums_on_this_machine(users)[device.address] - stacks -
         blas_bytes;
}

}  // namespace

std::string processor_name() {
  const std::string name = backend().host_memory ? topology().processor_name : backend().device;
  return name.empty() ? "unknown" : name;
}

double available_bytes() {
  const double left =
      backend().host_memory ? host_bytes_left(ranks::count_on_this_machine()) : device_bytes_left();
  return std::max(0.0, -ranks::max(-left));
}

std::string cache_level_for(double bytes_per_rank) {
  const int sharing_ranks = ranks::count_on_this_machine();
  const int cores = sharing_ranks * backend().threads;
  for (std::size_t level = 0; level < caches().size() && backend().host_memory; ++level) {
    const int copies = (cores + caches()[level].processors - 1) / caches()[level].processors;
    if (bytes_per_rank * sharing_ranks <= static_cast<double>(caches()[level].bytes) * copies)
      return "L" + std::to_string(level + 1);
  }
  return "memory";
}

}  // namespace overlap::detail
