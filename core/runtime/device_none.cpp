// A build for the CPU has no device.
#include <cstring>

#include <overlap/core/runtime/device.hpp>

namespace overlap::detail {

int usable_devices() { return 0; }
DeviceState device_state() { return {}; }
void* allocate_outside_pools(std::size_t /*bytes*/) { return nullptr; }
void free_outside_pools(void* /*data*/) {}

void copy_beside_kernels(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}

DeviceMark mark_after_kernels() noexcept { return nullptr; }
std::optional<double> seconds_between(const DeviceMark& /*start*/,
                                      const DeviceMark& /*end*/) noexcept {
  return std::nullopt;
}

}  // namespace overlap::detail
