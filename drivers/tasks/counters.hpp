#pragma once

#include <array>
#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// Counts cycles and cache misses on all threads, from its construction on.
class HardwareCounters {
 public:
  HardwareCounters();
  ~HardwareCounters();
  HardwareCounters(const HardwareCounters&) = delete;
  HardwareCounters& operator=(const HardwareCounters&) = delete;

  /// This rank's cycles and misses; NaN for one that cannot be read.
  using Counts = std::array<double, 2>;
  Counts read() const;
  /// `cycles` and `cache_misses` over all ranks, `cache_misses_level`, and `counters_absent` with
  /// the reason for any left out.
  void add_columns(Json& row, const Counts& counts) const;

 private:
  struct Event {
    const char* column;
    std::vector<int> descriptors;
    std::string failure;
  };
  std::array<Event, 2> events_{{{"cycles", {}, {}}, {"cache_misses", {}, {}}}};
};

}  // namespace overlap::drivers
