#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

// All that the project asks of CUDA, HIP or SYCL beside Kokkos. A build for the CPU has no device.
namespace overlap::detail {

/// Those that this process can see. Throws std::runtime_error if a GPU build has none that it can
/// use, where Kokkos would abort or say something obscure.
int usable_devices();

/// Why this Kokkos, as KOKKOS_VERSION counts it, cannot run on a GPU such as "sm_90"; or nothing.
std::string objection_to_device(int kokkos_version, const std::string& architecture);

/// The device for a rank, or -1 if the user's options or environment already choose one.
int device_for_rank(int index_on_machine, int devices, int argc, const char* const* argv);

/// The one that compiled the kernels, such as "nvcc 13.0.88".
std::string kernel_compiler();

/// No kernel has a larger stack, which .ci/inspect_kernels checks for CUDA.
constexpr int most_stack_bytes = 2560;

constexpr int device_addresses = 1 << 12U;
struct DeviceState {
  std::string name;
  double total_bytes = 0, free_bytes = 0;
  int address = 0;  ///< below device_addresses, and different for each GPU of a machine
};
/// Of the GPU that Kokkos has taken.
DeviceState device_state();

/// Memory that MPI can hand from one GPU to another, which that of Kokkos is not if it comes from a
/// stream's pool. Null if there is none left, or no GPU.
void* allocate_outside_pools(std::size_t bytes);
void free_outside_pools(void* data);

/// Copies between the device and pinned memory on a stream of its own. It waits for the copy, but
/// for no kernel, so none that is still to run may touch those bytes.
void copy_beside_kernels(void* to, const void* from, std::size_t bytes);

/// The moment at which the GPU finishes the kernels that have been launched so far. The host does
/// not wait for it. Null if there is no GPU, or it cannot tell.
using DeviceMark = std::shared_ptr<void>;
DeviceMark mark_after_kernels() noexcept;
/// Nothing while the GPU has not reached both.
std::optional<double> seconds_between(const DeviceMark& start, const DeviceMark& end) noexcept;

}  // namespace overlap::detail
