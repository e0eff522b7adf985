#include <algorithm>
#include <array>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <numeric>

#include <overlap/core/runtime/crowding.hpp>
#include <overlap/core/runtime/processor_times.hpp>

namespace overlap::detail {
namespace {

double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

ProcessorTimes ProcessorTimes::now() {
  ProcessorTimes times;
  std::error_code unlisted;
  for (std::filesystem::directory_iterator thread("/proc/self/task", unlisted), end;
       !unlisted && thread != end; thread.increment(unlisted)) {
    double ran = 0;
    double waited = 0;
    double turns = 0;
    // A kernel that keeps no such figures gives zeros.
    if (std::ifstream(thread->path() / "schedstat") >> ran >> waited >> turns && turns > 0)
      times.waited[thread->path().filename()] = 1e-9 * waited;
  }
  // User, nice, system, idle, waiting for a disk, two kinds of interrupts, and stolen.
  std::array<double, 8> ticks{};
  std::ifstream all("/proc/stat");
  std::string label;
  all >> label;
  for (double& count : ticks) all >> count;
  times.stolen_ticks = ticks.back();
  times.busy_ticks = std::accumulate(ticks.begin(), ticks.end(), 0.0) - ticks[3] - ticks[4];
  times.crowded = seconds_crowded();
  times.ran = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
  times.own_thread_ran = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  return times;
}

double seconds_lost(const ProcessorTimes& before, const ProcessorTimes& after, double seconds,
                    int threads) {
  if (!(seconds > 0)) return 0;
  if (after.waited.empty())
    return std::clamp(seconds - (after.own_thread_ran - before.own_thread_ran), 0.0, seconds);
  double waited = 0;
  for (const auto& [thread, total] : after.waited) {
    const auto earlier = before.waited.find(thread);
    if (earlier != before.waited.end()) waited = std::max(waited, total - earlier->second);
  }
  // Threads that have made way for other programs sleep, and so stand in no line.
  const double idle_share = 1 - (after.ran - before.ran) / (threads * seconds);
  const double made_way = (after.crowded - before.crowded) * idle_share;
  // The first tick may have been gathered before.
  const double stolen = after.stolen_ticks - before.stolen_ticks - 1;
  const double stolen_share = stolen > 0 ? stolen / (after.busy_ticks - before.busy_ticks) : 0;
  return std::clamp(std::max(waited, made_way) + stolen_share * seconds, 0.0, seconds);
}

}  // namespace overlap::detail
