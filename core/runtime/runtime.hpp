#pragma once

#include <string>

namespace overlap {

struct Communicator;

/// Starts MPI (if built in) and Kokkos, unless the caller has, and ends what it started.
/// Make one first in main(); it takes the --kokkos-* options out of the arguments. The library
/// talks on a duplicate of its communicator, so its messages never meet the caller's.
class Runtime {
 public:
  /// On all ranks of MPI_COMM_WORLD. Allocates only Kokkos' scratch for reductions.
  /// The ranks of a machine take its GPUs in turn. Throws std::runtime_error if a GPU build finds
  /// no device that it can use.
  Runtime(int& argc, char**& argv);
  /// The same on the ranks of an MPI_Comm; include communicator.hpp for this. The caller has
  /// started MPI. Also throws InputError for a null or inter-communicator, or in a
  /// build without MPI.
  Runtime(int& argc, char**& argv, const Communicator& communicator);
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

 private:
  void start_kokkos(int& argc, char**& argv, bool deals_devices);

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
/// Needs a Runtime. Allocates and throws nothing.
const Backend& backend();

/// Waits for all kernels, as a timer must.
void fence();

}  // namespace overlap
