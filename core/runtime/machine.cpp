#include <algorithm>
#include <cctype>
#include <cmath>
#include <fstream>

#include <sys/resource.h>

#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/machine.hpp>
#include <overlap/core/runtime/memory.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap::detail {
namespace {

/// What follows `label` in the first line that starts with it, or nothing.
std::string system_text(const std::string& file, const std::string& label) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.rfind(label, 0) == 0)
      return line.substr(std::min(line.find_first_not_of(" \t:", label.size()), line.size()));
  }
  return "";
}

double system_number(const std::string& file, const std::string& label, double otherwise) {
  const std::string text = system_text(file, label);
  return text.empty() || std::isdigit(static_cast<unsigned char>(text[0])) == 0 ? otherwise
                                                                                : std::stod(text);
}

/// A scheduler's limit may be on the job's control group or on any above it.
double control_group_limit() {
  double limit = system_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", HUGE_VAL);
  for (std::string group = system_text("/proc/self/cgroup", "0::");;
       group.erase(group.rfind('/'))) {
    limit = std::min(limit, system_number("/sys/fs/cgroup" + group + "/memory.max", "", HUGE_VAL));
    if (group.find('/') == std::string::npos) return limit;
  }
}

double host_bytes_left(int sharing_ranks) {
  const auto in_use = [](const char* label) {
    return 1024 * system_number("/proc/self/status", label, 0);
  };
  double left =
      std::min(1024 * system_number("/proc/meminfo", "MemAvailable", HUGE_VAL) / sharing_ranks,
               control_group_limit() / sharing_ranks - in_use("VmRSS"));
  for (const auto& [resource, label] :
       {std::pair{RLIMIT_AS, "VmSize"}, std::pair{RLIMIT_DATA, "VmData"}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      left = std::min(left, static_cast<double>(limit.rlim_cur) - in_use(label));
  }
  return left;
}

}  // namespace

std::string processor_name() {
  const std::string name =
      backend().host_memory ? system_text("/proc/cpuinfo", "model name") : backend().device;
  return name.empty() ? "unknown" : name;
}

double available_bytes() {
  const double left = backend().host_memory
                          ? host_bytes_left(ranks::count_on_this_machine())
                          : backend().device_bytes - static_cast<double>(memory::bytes_held());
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
