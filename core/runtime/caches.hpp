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

}  // namespace overlap
