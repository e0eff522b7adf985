#pragma once

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/runtime.hpp>

namespace overlap::test {

/// With this share of the data of a sweep in the cache, until its end.
struct SmallCache {
  SmallCache(const GaugeField& gauge, double share) {
    const auto bytes = static_cast<double>(gauge.sweep_bytes_per_site() * gauge.lattice().volume());
    detail::assume_cache_of_a_thread(static_cast<std::size_t>(share * bytes / backend().threads));
  }
  ~SmallCache() { detail::assume_cache_of_a_thread(0); }
  SmallCache(const SmallCache&) = delete;
  SmallCache& operator=(const SmallCache&) = delete;
};

}  // namespace overlap::test
