#pragma once

#include <cstddef>
#include <vector>

namespace overlap {

struct CacheLevel {
  std::size_t bytes;  ///< of one cache
  int processors;     ///< that share it
};

/// The processor's data caches from L1 up, as far as the system tells; none if it does not.
const std::vector<CacheLevel>& caches();

/// If unknown it is 1 MiB, which is typical of a server's core.
std::size_t level2_bytes();

namespace detail {
/// What each thread can count on: its L2, and its share of a later cache if all processors work.
std::size_t cache_of_a_thread();
/// Lets tests give a small lattice the wavefronts of a large one. Layouts must not be mixed
/// across a call. With 0 it is the processor's own again.
void assume_cache_of_a_thread(std::size_t bytes);
}  // namespace detail

}  // namespace overlap
