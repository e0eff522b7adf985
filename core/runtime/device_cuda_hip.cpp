// The device of a CUDA or HIP build. The two differ in little but a prefix.
#include <stdexcept>

#include <Kokkos_Core.hpp>

#include <overlap/core/runtime/device.hpp>

#ifdef KOKKOS_ENABLE_CUDA
#define OVERLAP_VENDOR(name) cuda##name
// A stand-in for the runtime, such as an interpreter's, may have no clock.
#pragma weak cudaEventElapsedTime
#else
#define OVERLAP_VENDOR(name) hip##name
#endif

namespace overlap::detail {
namespace {

#ifdef KOKKOS_ENABLE_CUDA
using DeviceProperties = cudaDeviceProp;
std::string architecture_of(const DeviceProperties& device) {
  return "sm_" + std::to_string(10 * device.major + device.minor);
}
int own_device() { return Kokkos::DefaultExecutionSpace().cuda_device(); }
cudaStream_t kernel_stream() { return Kokkos::DefaultExecutionSpace().cuda_stream(); }
bool has_device_clock() {
  const auto* volatile const function = reinterpret_cast<void*>(&cudaEventElapsedTime);
  return function != nullptr;
}
#else
using DeviceProperties = hipDeviceProp_t;
std::string architecture_of(const DeviceProperties& device) {
  const std::string name = device.gcnArchName;
  return name.substr(0, name.find(':'));
}
int own_device() { return Kokkos::DefaultExecutionSpace().hip_device(); }
hipStream_t kernel_stream() { return Kokkos::DefaultExecutionSpace().hip_stream(); }
bool has_device_clock() { return true; }
#endif

void require_success(OVERLAP_VENDOR(Error_t) status, const std::string& failure) {
  if (status != OVERLAP_VENDOR(Success))
    throw std::runtime_error(failure + " (" + OVERLAP_VENDOR(GetErrorString)(status) +
                             "); the openmp preset runs on the CPU");
}

DeviceProperties properties_of(int device) {
  DeviceProperties properties{};
  require_success(OVERLAP_VENDOR(GetDeviceProperties)(&properties, device),
                  "the GPU does not answer");
  return properties;
}

}  // namespace

int usable_devices() {
  const std::string failure = "this build needs a GPU and found no usable device";
  int devices = 0;
  require_success(OVERLAP_VENDOR(GetDeviceCount)(&devices), failure);
  if (devices == 0) require_success(OVERLAP_VENDOR(ErrorNoDevice), failure);
  // With GPUs of several kinds, the user may have chosen one that suits.
  std::string objection;
  for (int device = 0; device < devices; ++device) {
    objection = objection_to_device(KOKKOS_VERSION, architecture_of(properties_of(device)));
    if (objection.empty()) return devices;
  }
  throw std::runtime_error(objection);
}

DeviceState device_state() {
  static const DeviceProperties properties = properties_of(own_device());
  std::size_t free = 0;
  std::size_t total = 0;
  require_success(OVERLAP_VENDOR(MemGetInfo)(&free, &total), "the GPU does not tell its memory");
  return {properties.name, static_cast<double>(total), static_cast<double>(free),
          (256 * properties.pciDomainID + properties.pciBusID) % device_addresses};
}

void* allocate_outside_pools(std::size_t bytes) {
  void* data = nullptr;
  if (OVERLAP_VENDOR(Malloc)(&data, bytes) == OVERLAP_VENDOR(Success)) return data;
  static_cast<void>(OVERLAP_VENDOR(GetLastError)());  // or the next launch would report it
  return nullptr;
}

void free_outside_pools(void* data) { static_cast<void>(OVERLAP_VENDOR(Free)(data)); }

void copy_beside_kernels(void* to, const void* from, std::size_t bytes) {
  const std::string failure = "a copy between the GPU and the host failed";
  // Any other stream would wait for the default one, on which Kokkos 3 launches.
  static const auto stream = [&] {
    OVERLAP_VENDOR(Stream_t) made{};
    require_success(OVERLAP_VENDOR(StreamCreateWithFlags)(&made, OVERLAP_VENDOR(StreamNonBlocking)),
                    failure);
    return made;
  }();
  require_success(
      OVERLAP_VENDOR(MemcpyAsync)(to, from, bytes, OVERLAP_VENDOR(MemcpyDefault), stream), failure);
  require_success(OVERLAP_VENDOR(StreamSynchronize)(stream), failure);
}

DeviceMark mark_after_kernels() noexcept {
  OVERLAP_VENDOR(Event_t) event{};
  if (!has_device_clock() || OVERLAP_VENDOR(EventCreate)(&event) != OVERLAP_VENDOR(Success))
    return nullptr;
  DeviceMark mark(event, [](OVERLAP_VENDOR(Event_t) ended) {
    static_cast<void>(OVERLAP_VENDOR(EventDestroy)(ended));
  });
  return OVERLAP_VENDOR(EventRecord)(event, kernel_stream()) == OVERLAP_VENDOR(Success) ? mark
                                                                                        : nullptr;
}

std::optional<double> seconds_between(const DeviceMark& start, const DeviceMark& end) noexcept {
  using Event = OVERLAP_VENDOR(Event_t);
  float milliseconds = 0;
  const auto status = OVERLAP_VENDOR(EventElapsedTime)(
      &milliseconds, static_cast<Event>(start.get()), static_cast<Event>(end.get()));
  if (status == OVERLAP_VENDOR(Success)) return 1e-3 * milliseconds;
  if (status == OVERLAP_VENDOR(ErrorNotReady))
    static_cast<void>(OVERLAP_VENDOR(GetLastError)());  // or the next launch would report it
  return std::nullopt;
}

}  // namespace overlap::detail
