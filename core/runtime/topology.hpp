#pragma once

#include <string>
#include <vector>

#include <overlap/core/runtime/caches.hpp>

// What hwloc knows of this machine. It is asked once, and nothing here throws.
namespace overlap::detail {

struct Topology {
  std::vector<CacheLevel> caches;  ///< those of the first processor
  std::string processor_name;      ///< empty if unknown
};
const Topology& topology();

/// The system's numbers of the processors that the calling thread may run on.
std::vector<int> processors_of_this_thread();

}  // namespace overlap::detail
