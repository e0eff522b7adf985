#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/topology.hpp>

namespace overlap {

const std::vector<CacheLevel>& caches() { return detail::topology().caches; }

std::size_t level2_bytes() {
  return caches().size() > 1 ? caches()[1].bytes : std::size_t{1} << 20U;
}

}  // namespace overlap
