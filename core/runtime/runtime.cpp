#include <algorithm>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <vector>

#include <Kokkos_Core.hpp>
#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

#include <overlap/core/runtime/crowding.hpp>
#include <overlap/core/runtime/device.hpp>
#include <overlap/core/runtime/memory.hpp>
#include <overlap/core/runtime/processors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/target.hpp>

namespace overlap {
namespace {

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
  // Threads beyond the processors that are theirs would spin against one another. Where OpenMP
  // binds threads, it has narrowed this one's CPU set to a single place already.
  const int own = detail::usable_processors(
      omp_get_proc_bind() == omp_proc_bind_false ? std::vector<int>() : bound_processors());
  if (std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(std::min(own, omp_get_max_threads()));
#endif
}

/// Sets a variable of the environment for its own life, unless the user has set it.
class PassingVariable {
 public:
  PassingVariable(const char* name, const std::string& value)
      : name_(std::getenv(name) == nullptr ? name : nullptr) {
    if (name_ != nullptr) setenv(name_, value.c_str(), 0);
  }
  ~PassingVariable() {
    if (name_ != nullptr) unsetenv(name_);
  }
  PassingVariable(const PassingVariable&) = delete;
  PassingVariable& operator=(const PassingVariable&) = delete;

 private:
  const char* name_;
};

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
  const detail::DeviceState device = detail::device_state();
  result.device = device.name;
  result.device_bytes = device.total_bytes;
  return result;
}

}  // namespace

Runtime::Runtime(int& argc, char**& argv) {
  ranks::start(argc, argv);
  start_kokkos(argc, argv, true);
}

Runtime::Runtime(int& argc, char**& argv, const Communicator& communicator) {
  ranks::start(communicator);
  // Other groups may be on this machine, and only the launcher knows of them.
  start_kokkos(argc, argv, false);
}

void Runtime::start_kokkos(int& argc, char**& argv, bool deals_devices) {
  owns_kokkos_ = !Kokkos::is_initialized();
  int devices = 0;
  try {
    ranks::together([&] { devices = detail::usable_devices(); });
  } catch (const std::exception&) {
    ranks::stop();
    throw;
  }
  if (owns_kokkos_) {
    choose_threads();
    // Kokkos knows a rank's place on its machine from only some launchers.
    const int device =
        deals_devices ? detail::device_for_rank(ranks::index_on_this_machine(), devices, argc, argv)
                      : -1;
    std::optional<PassingVariable> chosen_device;
    if (device >= 0) chosen_device.emplace("KOKKOS_DEVICE_ID", std::to_string(device));
    // OpenMP has read its variables in choose_threads(), so this only spares the user a warning on
    // standard output. No child process may inherit it.
    const PassingVariable quiet("OMP_PROC_BIND", "false");
    Kokkos::initialize(argc, argv);
    detail::start_watching_for_crowding();
  }
  reserve_reduction_scratch<Kokkos::DefaultExecutionSpace>();
#ifdef KOKKOS_ENABLE_SERIAL
  reserve_reduction_scratch<Kokkos::Serial>();  // for small loops
#endif
  memory::start_metering();
  // A host program may end its Kokkos while this Runtime is still in scope.
  if (!owns_kokkos_) Kokkos::push_finalize_hook(memory::release_scratch);
}

Runtime::~Runtime() {
  memory::release_scratch();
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
