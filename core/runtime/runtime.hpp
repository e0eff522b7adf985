#pragma once

#include <string>

namespace overlap {

/// Starts MPI (if built in) and Kokkos, unless the caller has, and ends what it started.
/// Make one first in main(); it takes the --kokkos-* options out of the arguments.
class Runtime {
 public:
  Runtime(int& argc, char**& argv);
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

 private:
  bool owns_kokkos_ = false;
};

/// What the kernels of this build run on.
struct Backend {
  std::string name;
  std::string kokkos_version;
  int threads;
  int simd_lanes;       ///< doubles in a full pack
  bool site_fastest;    ///< the GPU data layout
  bool host_memory;     ///< whether fields are in the host's memory
  double device_bytes;  ///< the GPU's memory; 0 without one
  std::string device;   ///< the GPU's name
};
const Backend& backend();

/// Waits for all kernels, as a timer must.
void fence();

}  // namespace overlap
