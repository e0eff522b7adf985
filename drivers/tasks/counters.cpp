#include <cmath>
#include <cstring>
#include <filesystem>

#include <unistd.h>
#ifdef __linux__
#include <linux/perf_event.h>
#include <sys/syscall.h>
#endif

#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/system_files.hpp>
#include <overlap/drivers/tasks/counters.hpp>

namespace overlap::drivers {
namespace {

/// Returns why not, or nothing.
std::string open_counters([[maybe_unused]] bool cycles,
                          [[maybe_unused]] std::vector<int>& descriptors) {
  if (!backend().host_memory) return "the kernels run on a GPU";
#ifdef __linux__
  perf_event_attr event{};
  event.size = sizeof event;
  event.type = PERF_TYPE_HARDWARE;
  event.config = cycles ? PERF_COUNT_HW_CPU_CYCLES : PERF_COUNT_HW_CACHE_MISSES;
  event.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
  event.exclude_kernel = event.exclude_hv = 1;
  std::error_code unlisted;
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task", unlisted)) {
    const long descriptor =
        syscall(SYS_perf_event_open, &event, std::stoi(thread.path().filename()), -1, -1, 0);
    if (descriptor >= 0) {
      descriptors.push_back(static_cast<int>(descriptor));
    } else if (errno == EACCES || errno == EPERM) {
      return "the system does not permit perf_event_open (see kernel.perf_event_paranoid)";
    } else if (errno != ESRCH) {
      return errno == ENOENT ? "this processor or virtual machine offers no such counter"
                             : std::string("perf_event_open: ") + std::strerror(errno);
    }
  }
  return descriptors.empty() ? "the threads cannot be listed" : "";
#else
  return "they are read on Linux only";
#endif
}

/// Linux maps its generic event to one that each maker has chosen.
const char* level_of_cache_misses() {
#if defined(__aarch64__) || defined(__powerpc64__)
  return "L1";
#else
  static const std::string maker = detail::system_text("/proc/cpuinfo", "vendor_id");
  const auto is = [&](const char* name) { return maker.find(name) != std::string::npos; };
  return is("Intel") ? "last" : is("AMD") || is("Hygon") ? "L2" : "unknown";
#endif
}

}  // namespace

HardwareCounters::HardwareCounters() {
  for (Event& event : events_)
    event.failure = open_counters(&event == events_.data(), event.descriptors);
}

HardwareCounters::~HardwareCounters() {
  for (const Event& event : events_) {
    for (const int descriptor : event.descriptors) close(descriptor);
  }
}

HardwareCounters::Counts HardwareCounters::read() const {
  Counts counts{};
  for (std::size_t i = 0; i < events_.size(); ++i) {
    for (const int descriptor : events_[i].descriptors) {
      struct {
        std::uint64_t count, enabled, running;
      } reading{};
      const bool is_whole = ::read(descriptor, &reading, sizeof reading) == sizeof reading &&
                            reading.running >= reading.enabled;
      counts[i] += is_whole ? static_cast<double>(reading.count) : NAN;
    }
  }
  return counts;
}

void HardwareCounters::add_columns(Json& row, const Counts& counts) const {
  for (std::size_t i = 0; i < events_.size(); ++i) {
    const std::string failure =
        std::isnan(counts[i]) ? "the counter was shared with other programs" : events_[i].failure;
    const double total = ranks::sum(counts[i]);
    if (ranks::max(failure.empty() ? 0 : 1) == 0 && total > 0) {
      row[events_[i].column] = static_cast<std::uint64_t>(total);
    } else {
      row["counters_absent"] = failure.empty() ? "a counter gave no reading" : failure;
    }
  }
  if (row.contains("cache_misses")) row["cache_misses_level"] = level_of_cache_misses();
}

}  // namespace overlap::drivers
