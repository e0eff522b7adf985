#include <algorithm>
#include <memory>
#include <numeric>
#include <thread>

#include <hwloc.h>

#include <overlap/core/runtime/topology.hpp>

namespace overlap::detail {
namespace {

using Hardware = std::unique_ptr<hwloc_topology, decltype(&hwloc_topology_destroy)>;

/// Null if hwloc finds nothing.
Hardware load_hardware() {
  hwloc_topology_t made = nullptr;
  if (hwloc_topology_init(&made) != 0) return {nullptr, hwloc_topology_destroy};
  Hardware loaded(made, hwloc_topology_destroy);
  // A cache is also shared with the processors of other jobs.
  hwloc_topology_set_flags(made, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED);
#ifdef __linux__
  // It would move this thread to each processor in turn, and learn nothing that Linux does not say.
  hwloc_topology_set_components(made, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
#endif
  if (hwloc_topology_load(made) != 0) loaded.reset();
  return loaded;
}

hwloc_topology_t hardware() {
  static const Hardware loaded = load_hardware();
  return loaded.get();
}

Topology describe_hardware() {
  Topology found;
  if (hardware() == nullptr) return found;
  for (hwloc_obj_t part = hwloc_get_obj_by_type(hardware(), HWLOC_OBJ_PU, 0); part != nullptr;
       part = part->parent) {
    if (hwloc_obj_type_is_dcache(part->type) != 0 && part->attr->cache.size > 0)
      found.caches.push_back(
          {part->attr->cache.size, std::max(1, hwloc_bitmap_weight(part->cpuset))});
    if (const char* name = hwloc_obj_get_info_by_name(part, "CPUModel"))
      found.processor_name = name;
  }
  found.processor_name.erase(found.processor_name.find_last_not_of(' ') + 1);
  return found;
}

}  // namespace

const Topology& topology() {
  static const Topology found = describe_hardware();
  return found;
}

std::vector<int> processors_of_this_thread() {
  std::vector<int> numbers;
  const std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)> set(hwloc_bitmap_alloc(),
                                                                          hwloc_bitmap_free);
  if (hardware() != nullptr && set &&
      hwloc_get_cpubind(hardware(), set.get(), HWLOC_CPUBIND_THREAD) == 0 &&
      hwloc_bitmap_weight(set.get()) > 0) {
    for (int i = hwloc_bitmap_first(set.get()); i >= 0; i = hwloc_bitmap_next(set.get(), i))
      numbers.push_back(i);
    return numbers;
  }
  // Not every system binds threads.
  numbers.resize(std::thread::hardware_concurrency());
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace overlap::detail
