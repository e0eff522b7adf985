#pragma once

#include <Kokkos_Core.hpp>

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP) || defined(KOKKOS_ENABLE_SYCL)
#define OVERLAP_ON_GPU
#endif

// What the library's own kernels are compiled for. Other code asks backend(), since a user's files
// may be compiled for another processor.
namespace overlap::detail {

#if defined(OVERLAP_ON_GPU) || defined(OVERLAP_GPU_LAYOUT)
constexpr bool site_fastest = true;
constexpr int full_lanes = 1;
#else
constexpr bool site_fastest = false;
#if defined(__AVX512F__)
constexpr int full_lanes = 8;
#elif defined(__AVX__)
constexpr int full_lanes = 4;
#else
constexpr int full_lanes = 2;
#endif
#endif

/// Less work than this, in processor cycles, is done before a second thread is of any use.
constexpr double cycles_worth_sharing = 3e4;

}  // namespace overlap::detail
