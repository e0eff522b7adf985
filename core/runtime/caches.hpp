#pragma once

#include <cstddef>
#include <vector>

namespace overlap {

struct CacheLevel {
  std::size_t bytes;  ///< of one cache
  int processors;     ///< that share it
};

/// The processor's data caches from L1 up, as far as the system tells.
const std::vector<CacheLevel>& caches();

/// 1 MiB if unknown.
std::size_t level2_bytes();

}  // namespace overlap
