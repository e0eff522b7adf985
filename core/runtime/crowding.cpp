#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include <Kokkos_Core.hpp>

#include <overlap/core/runtime/crowding.hpp>
#include <overlap/core/runtime/target.hpp>

#if defined(KOKKOS_ENABLE_OPENMP) && !defined(OVERLAP_ON_GPU) && defined(__linux__)
#define OVERLAP_WATCHES_THREADS
#include <omp.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

namespace overlap::detail {

bool CrowdingRule::update(double now, const std::vector<double>& waited) {
  // A rival on one processor makes its thread wait half of the time, and the system's own work a
  // few thousandths.
  constexpr double crowded_share = 0.25;
  // Threads that sleep may find room where spinning ones would not, so the only test is to spin
  // again. That is tried ever more seldom while it keeps failing.
  constexpr double shortest_hold = 0.1;
  constexpr double longest_hold = 2;
  double longest_wait = 0;
  for (std::size_t i = 0; i < last_waited_.size(); ++i)
    longest_wait = std::max(longest_wait, waited.at(i) - last_waited_[i]);
  if (longest_wait > crowded_share * (now - last_time_)) {
    if (now >= crowded_until_)
      hold_ = now < crowded_until_ + longest_hold / 4
                  ? std::clamp(4 * hold_, shortest_hold, longest_hold)
                  : shortest_hold;
    crowded_until_ = now + hold_;
  }
  last_time_ = now;
  last_waited_ = waited;
  return now < crowded_until_;
}

int surplus_threads(int processors, int threads, bool has_memory_limit) {
  // A job that leaves more processors free shares its machine on purpose, as on a login node.
  constexpr int most_threads = 8;
  // Their leader is not one of OpenMP's own.
  const int surplus = std::max(0, processors - threads) + 2;
  return has_memory_limit || surplus > most_threads ? 0 : surplus;
}

#ifdef OVERLAP_WATCHES_THREADS
namespace {

bool is_limited(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

/// OpenMP aborts if it cannot start a thread, so they are tried first. Throws std::system_error.
void try_to_start(int threads) {
  std::vector<std::future<void>> trials;
  std::promise<void> end;  // its destructor lets them go
  const std::shared_future<void> ended = end.get_future();
  trials.reserve(threads);
  for (int i = 0; i < threads; ++i)
    trials.push_back(std::async(std::launch::async, [ended] { ended.wait(); }));
}

/// A team of threads that only sleep. OpenMP has no call that stops the spinning, and reads its
/// environment before main(). But the runtimes of g++ and clang give way at once while they have
/// more threads than there are processors.
class SurplusThreads {
 public:
  explicit SurplusThreads(int threads)
      : leader_(std::async(std::launch::async, [threads, ended = end_.get_future()] {
#pragma omp parallel num_threads(threads)
          asm volatile("");  // an empty region would be left out
          ended.wait();
        })) {
  }
  ~SurplusThreads() { end_.set_value(); }
  SurplusThreads(const SurplusThreads&) = delete;
  SurplusThreads& operator=(const SurplusThreads&) = delete;

 private:
  std::promise<void> end_;
  std::future<void> leader_;
};

class CrowdingWatch {
 public:
  explicit CrowdingWatch(int threads) : files_(threads) {
#pragma omp parallel num_threads(threads)
    files_[omp_get_thread_num()] =
        "/proc/self/task/" + std::to_string(syscall(SYS_gettid)) + "/schedstat";
  }

  bool is_crowded() {
    const double now = seconds();
    if (now < next_look_) return crowded_;
    if (crowded_) seconds_crowded_ += now - last_look_;
    last_look_ = now;
    // Reading a thread's file takes some microseconds, which must stay a small share.
    next_look_ = now + std::max(CrowdingRule::interval, 2e-3 * static_cast<double>(files_.size()));
    crowded_ = rule_.update(now, seconds_waited());
    if (!crowded_) surplus_.reset();
    if (crowded_ && !surplus_) add_surplus();
    return crowded_;
  }

  double seconds_crowded() const {
    return seconds_crowded_ + (crowded_ ? seconds() - last_look_ : 0);
  }

 private:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  std::vector<double> seconds_waited() const {
    std::vector<double> of_threads;
    for (const std::string& file : files_) {
      double running = 0;
      double waiting = 0;
      std::ifstream(file) >> running >> waiting;
      of_threads.push_back(1e-9 * waiting);
    }
    return of_threads;
  }

  void add_surplus() {
    const int threads = surplus_threads(omp_get_num_procs(), static_cast<int>(files_.size()),
                                        is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA));
    if (threads == 0) return;
    try {
      try_to_start(threads);
      surplus_.emplace(threads);
    } catch (const std::system_error&) {
      // At a limit on threads, the work goes on as it is.
    }
  }

  std::vector<std::string> files_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_look_ = 0, last_look_ = 0, seconds_crowded_ = 0;
  bool crowded_ = false;
  CrowdingRule rule_;
  std::optional<SurplusThreads> surplus_;
};

std::unique_ptr<CrowdingWatch> crowding_watch;

}  // namespace

void start_watching_for_crowding() {
  for (const char* choice : {"OMP_WAIT_POLICY", "GOMP_SPINCOUNT", "KMP_BLOCKTIME", "KMP_LIBRARY"}) {
    if (std::getenv(choice) != nullptr) return;
  }
  const int threads = Kokkos::DefaultExecutionSpace().concurrency();
  if (threads > 1) crowding_watch = std::make_unique<CrowdingWatch>(threads);
}
void stop_watching_for_crowding() { crowding_watch.reset(); }
bool machine_is_crowded() { return crowding_watch && crowding_watch->is_crowded(); }
double seconds_crowded() { return crowding_watch ? crowding_watch->seconds_crowded() : 0; }
#else
void start_watching_for_crowding() {}
void stop_watching_for_crowding() {}
bool machine_is_crowded() { return false; }
double seconds_crowded() { return 0; }
#endif

}  // namespace overlap::detail
