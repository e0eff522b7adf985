// The device of a SYCL build.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <stdexcept>
#include <vector>

#include <Kokkos_Core.hpp>

#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/memory.hpp>

namespace overlap::detail {
namespace {

sycl::queue kernel_queue() { return Kokkos::DefaultExecutionSpace().sycl_queue(); }

/// Those among which Kokkos chooses, in its order. Without an architecture it takes any device.
std::vector<sycl::device> candidates() {
  std::vector<sycl::device> devices;
  for (const sycl::device& device : sycl::device::get_devices()) {
#ifdef KOKKOS_ARCH_INTEL_GPU
    if (!device.is_gpu() || device.get_backend() != sycl::backend::ext_oneapi_level_zero) continue;
#endif
    devices.push_back(device);
  }
  return devices;
}

/// From the identifier of an Intel GPU, which differs between the tiles of one card too.
int address_of(const sycl::device& device) {
  if (!device.has(sycl::aspect::ext_intel_device_info_uuid)) return 0;
  int address = 0;
  for (const unsigned char byte : device.get_info<sycl::ext::intel::info::device::uuid>())
    address = (31 * address + byte) % device_addresses;
  return address;
}

}  // namespace

int usable_devices() {
  const std::vector<sycl::device> devices = candidates();
  if (devices.empty()) {
    throw std::runtime_error(
        "this build needs a GPU or another SYCL device, and found no usable device; sycl-ls lists "
        "them, and the openmp preset runs on the CPU");
  }
  if (std::none_of(devices.begin(), devices.end(),
                   [](const sycl::device& device) { return device.has(sycl::aspect::fp64); })) {
    throw std::runtime_error(devices.front().get_info<sycl::info::device::name>() +
                             " has no double precision; the openmp preset runs on the CPU");
  }
  // Other platforms offer the same GPUs again, or the CPU.
  return static_cast<int>(std::count_if(devices.begin(), devices.end(), [&](const auto& device) {
    return device.get_platform() == devices.front().get_platform();
  }));
}

DeviceState device_state() {
  const sycl::device device = kernel_queue().get_device();
  const auto total = static_cast<double>(device.get_info<sycl::info::device::global_mem_size>());
  const double free =
      device.has(sycl::aspect::ext_intel_free_memory)
          ? static_cast<double>(device.get_info<sycl::ext::intel::info::device::free_memory>())
          : total - static_cast<double>(memory::bytes_held());
  std::string name = device.get_info<sycl::info::device::name>();
  name.erase(name.find_last_not_of(' ') + 1);
  return {name, total, free, address_of(device)};
}

void* allocate_outside_pools(std::size_t bytes) {
  return sycl::malloc_device(bytes, kernel_queue());
}

void free_outside_pools(void* data) {
  // Unlike CUDA and HIP, SYCL does not wait for the kernels that use it.
  Kokkos::fence();
  sycl::free(data, kernel_queue());
}

void copy_beside_kernels(void* to, const void* from, std::size_t bytes) {
  // It is never destroyed, as SYCL's runtime may end before this file's objects do.
  static auto* const queue =
      new sycl::queue(kernel_queue().get_context(), kernel_queue().get_device());
  queue->memcpy(to, from, bytes).wait_and_throw();
}

// Kokkos' queue keeps no times, but it is in order, so a task in it can read the host's clock.
DeviceMark mark_after_kernels() noexcept {
  try {
    const auto time = std::make_shared<std::atomic<double>>(0);
    kernel_queue().submit([&](sycl::handler& handler) {
      handler.host_task([time] {
        const auto now = std::chrono::steady_clock::now().time_since_epoch();
        *time = std::chrono::duration<double>(now).count();
      });
    });
    return time;
  } catch (const std::exception&) {
    return nullptr;
  }
}

std::optional<double> seconds_between(const DeviceMark& start, const DeviceMark& end) noexcept {
  const double from = *static_cast<const std::atomic<double>*>(start.get());
  const double to = *static_cast<const std::atomic<double>*>(end.get());
  return from > 0 && to > 0 ? std::optional(to - from) : std::nullopt;
}

}  // namespace overlap::detail
