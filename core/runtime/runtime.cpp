#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <vector>

#include <Kokkos_Core.hpp>
#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

#include <overlap/core/runtime/crowding.hpp>
#include <overlap/core/runtime/memory.hpp>
#include <overlap/core/runtime/processors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/target.hpp>

namespace overlap {
namespace {

// Kokkos would abort or throw something obscure.
void require_device() {
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
  int devices = 0;
#ifdef KOKKOS_ENABLE_CUDA
  const cudaError_t status = cudaGetDeviceCount(&devices);
  const std::string reason = std::string("CUDA: ") + cudaGetErrorString(status);
#else
  const hipError_t status = hipGetDeviceCount(&devices);
  const std::string reason = std::string("HIP: ") + hipGetErrorString(status);
#endif
  if (status != 0 || devices == 0) {
    throw std::runtime_error("this build needs a GPU and found no usable device (" + reason +
                             "); the openmp preset runs on the CPU");
  }
#endif
}

#ifdef KOKKOS_ENABLE_OPENMP
std::vector<int> bound_processors() {
  std::vector<int> all;
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> of_place(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, of_place.data());
    all.insert(all.end(), of_place.begin(), of_place.end());
  }
  return all;
}
#endif

void choose_threads() {
#ifdef KOKKOS_ENABLE_OPENMP
  // OpenMP has read its environment by now; this only spares the user a warning on standard output.
  setenv("OMP_PROC_BIND", "false", 0);
  // Threads beyond the processors that are theirs would spin against one another. Where OpenMP
  // binds threads, it has narrowed this one's CPU set to a single place already.
  const int own = detail::usable_processors(
      omp_get_proc_bind() == omp_proc_bind_false ? std::vector<int>() : bound_processors());
  if (std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(std::min(own, omp_get_max_threads()));
#endif
}

/// Kokkos allocates it at the first reduction and the first team, where it would pass for a
/// method's work space.
template <class Space>
void reserve_reduction_scratch() {
  double total = 0;
  Kokkos::parallel_reduce(
      "overlap::warm_up", Kokkos::RangePolicy<Space>(0, 1),
      KOKKOS_LAMBDA(int, double& sum) { sum += 1; }, total);
  using Teams = Kokkos::TeamPolicy<Space>;
  Kokkos::parallel_for("overlap::warm_up", Teams(1, 1),
                       KOKKOS_LAMBDA(const typename Teams::member_type&){});
}

Backend describe_backend() {
  using Space = Kokkos::DefaultExecutionSpace;
  Backend result{};
  result.name = Space::name();
  result.kokkos_version = std::to_string(KOKKOS_VERSION / 10000) + "." +
                          std::to_string(KOKKOS_VERSION / 100 % 100) + "." +
                          std::to_string(KOKKOS_VERSION % 100);
  result.threads = Space().concurrency();
  result.simd_lanes = detail::full_lanes;
  result.site_fastest = detail::site_fastest;
  result.host_memory = std::is_same_v<Space::memory_space, Kokkos::HostSpace>;
#ifdef KOKKOS_ENABLE_CUDA
  cudaDeviceProp properties{};
  if (cudaGetDeviceProperties(&properties, Space().cuda_device()) == cudaSuccess) {
    result.device = properties.name;
    result.device_bytes = static_cast<double>(properties.totalGlobalMem);
  }
#elif defined(KOKKOS_ENABLE_HIP)
  hipDeviceProp_t properties{};
  if (hipGetDeviceProperties(&properties, Space().hip_device()) == hipSuccess) {
    result.device = properties.name;
    result.device_bytes = static_cast<double>(properties.totalGlobalMem);
  }
#endif
  return result;
}

}  // namespace

Runtime::Runtime(int& argc, char**& argv) {
  ranks::start(argc, argv);
  start_kokkos(argc, argv);
}

Runtime::Runtime(int& argc, char**& argv, const Communicator& communicator) {
  ranks::start(communicator);
  start_kokkos(argc, argv);
}

void Runtime::start_kokkos(int& argc, char**& argv) {
  owns_kokkos_ = !Kokkos::is_initialized();
  try {
    ranks::together(require_device);
  } catch (const std::exception&) {
    ranks::stop();
    throw;
  }
  if (owns_kokkos_) {
    choose_threads();
    Kokkos::initialize(argc, argv);
    detail::start_watching_for_crowding();
  }
  reserve_reduction_scratch<Kokkos::DefaultExecutionSpace>();
#ifdef KOKKOS_ENABLE_SERIAL
  reserve_reduction_scratch<Kokkos::Serial>();  // for small loops
#endif
  memory::start_metering();
}

Runtime::~Runtime() {
  if (owns_kokkos_) {
    detail::stop_watching_for_crowding();
    Kokkos::finalize();
  }
  ranks::stop();
}

const Backend& backend() {
  static const Backend description = describe_backend();
  return description;
}

void fence() { Kokkos::fence(); }

}  // namespace overlap
