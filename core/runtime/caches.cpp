#include <algorithm>

#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/topology.hpp>

namespace overlap {

const std::vector<CacheLevel>& caches() { return detail::topology().caches; }

std::size_t level2_bytes() {
  return caches().size() > 1 ? caches()[1].bytes : std::size_t{1} << 20U;
}

namespace {
/// A virtual machine may show a few cores the whole cache of their socket.
constexpr std::size_t largest_share = std::size_t{16} << 20U;
std::size_t assumed_cache = 0;
}  // namespace

std::size_t detail::cache_of_a_thread() {
  if (assumed_cache > 0) return assumed_cache;
  if (caches().size() < 3) return level2_bytes();
  // Threads that share an L2 are those of one core, of which a job usually takes one.
  const int cores = std::max(1, caches().back().processors / caches()[1].processors);
  return level2_bytes() + std::min(caches().back().bytes / cores, largest_share);
}

void detail::assume_cache_of_a_thread(std::size_t bytes) { assumed_cache = bytes; }

}  // namespace overlap
