#include <cstdlib>
#include <stdexcept>

#include <Kokkos_Core.hpp>

#include <overlap/core/runtime/device.hpp>

#if defined(KOKKOS_ENABLE_CUDA)
#define OVERLAP_VENDOR(name) cuda##name
#elif defined(KOKKOS_ENABLE_HIP)
#define OVERLAP_VENDOR(name) hip##name
#endif

namespace overlap::detail {

std::string objection_to_device(int kokkos_version, const std::string& architecture) {
  const auto is = [&](const char* start) { return architecture.rfind(start, 0) == 0; };
  const int needed = is("gfx94")                                 ? 40200
                     : is("sm_9") || is("sm_89") || is("gfx90a") ? 40000
                     : is("sm_1")                                ? 40700
                                                                 : 0;
  if (kokkos_version >= needed) return "";
  const auto text = [](int version) {
    return std::to_string(version / 10000) + "." + std::to_string(version / 100 % 100);
  };
  return "this GPU is " + architecture + ", which needs Kokkos " + text(needed) +
         " or later, but this build has " + text(kokkos_version) +
         "; name a newer Kokkos and Kokkos Kernels in CMAKE_PREFIX_PATH, remove the build folder "
         "and build again, as docs/building.md describes";
}

int device_for_rank(int index_on_machine, int devices, int argc, const char* const* argv) {
  for (const char* name : {"KOKKOS_DEVICE_ID", "KOKKOS_MAP_DEVICE_ID_BY", "KOKKOS_VISIBLE_DEVICES",
                           "KOKKOS_NUM_DEVICES", "KOKKOS_RAND_DEVICES"}) {
    if (std::getenv(name) != nullptr) return -1;
  }
  for (int i = 1; i < argc; ++i) {
    const std::string option = argv[i];
    if (option.rfind("--kokkos-", 0) == 0 && option.find("device") != std::string::npos) return -1;
  }
  return devices > 0 ? index_on_machine % devices : -1;
}

#ifdef OVERLAP_VENDOR
namespace {

#ifdef KOKKOS_ENABLE_CUDA
using DeviceProperties = cudaDeviceProp;
std::string architecture_of(const DeviceProperties& device) {
  return "sm_" + std::to_string(10 * device.major + device.minor);
}
int own_device() { return Kokkos::DefaultExecutionSpace().cuda_device(); }
#else
using DeviceProperties = hipDeviceProp_t;
std::string architecture_of(const DeviceProperties& device) {
  const std::string name = device.gcnArchName;
  return name.substr(0, name.find(':'));
}
int own_device() { return Kokkos::DefaultExecutionSpace().hip_device(); }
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

#else

int usable_devices() { return 0; }
DeviceState device_state() { return {}; }
void* allocate_outside_pools(std::size_t /*bytes*/) { return nullptr; }
void free_outside_pools(void* /*data*/) {}

#endif

}  // namespace overlap::detail
