#pragma once

#include <algorithm>
#include <atomic>
#include <numeric>
#include <vector>

#include <overlap/core/kokkos/launch.hpp>

// A long loop on a CPU whose threads differ in speed, as they do when cores or caches are shared
// with other work. Each thread starts on the share that it has in every other loop, and so on pages
// that it touched first. One that is done helps the next ones with what is left of theirs.
namespace overlap::detail {

/// Some ten microseconds, against which taking a chunk costs nothing.
constexpr double cycles_of_a_chunk = 2e4;
/// With fewer chunks than this for each thread, there is too little to even out.
constexpr int fewest_chunks_to_balance = 8;

struct alignas(128) ShareOfChunks {
  std::atomic<long> next;
  long end;
};

template <class Body>
struct TakeChunks {
  const Body& body;
  std::vector<ShareOfChunks>& shares;
  std::vector<double>& sums;  ///< one for each chunk, or none
  long items, chunk;

  void operator()(long thread) const {
    for (std::size_t turn = 0; turn < shares.size(); ++turn) {
      ShareOfChunks& share = shares[(thread + turn) % shares.size()];
      while (share.next.load(std::memory_order_relaxed) < share.end) {
        const long taken = share.next.fetch_add(1, std::memory_order_relaxed);
        if (taken < share.end) run(taken);
      }
    }
  }

  void run(long number) const {
    double sum = 0;
    const long end = std::min(items, (number + 1) * chunk);
    for (long i = number * chunk; i < end; ++i) body(i, sum);
    if (!sums.empty()) sums[number] = sum;
  }
};

inline bool is_worth_balancing(std::size_t items, double cycles) {
  const int threads = Kokkos::DefaultHostExecutionSpace().concurrency();
  return threads > 1 && static_cast<double>(items) * cycles >=
                            fewest_chunks_to_balance * cycles_of_a_chunk * threads;
}

/// Runs `body(i, sum)`, of so many `cycles`, for each item. If the sum is wanted it is returned,
/// and its bits do not depend on which thread has taken what.
template <class Body>
double balanced_loop(const char* label, std::size_t items, double cycles, bool wants_sum,
                     const Body& body) {
  const auto size = static_cast<long>(items);
  const long chunk = std::max(1L, static_cast<long>(cycles_of_a_chunk / cycles));
  const long chunks = (size + chunk - 1) / chunk;
  const long threads = Kokkos::DefaultHostExecutionSpace().concurrency();
  std::vector<ShareOfChunks> shares(threads);
  for (long thread = 0; thread < threads; ++thread) {
    shares[thread].next = chunks * thread / threads;
    shares[thread].end = chunks * (thread + 1) / threads;
  }
  std::vector<double> sums(wants_sum ? chunks : 0);
  for_each(label, threads, static_cast<double>(size) * cycles / static_cast<double>(threads),
           TakeChunks<Body>{body, shares, sums, size, chunk});
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace overlap::detail
