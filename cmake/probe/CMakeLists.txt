# Configures only if the user has Kokkos and Kokkos Kernels with the back end BACKEND.
cmake_minimum_required(VERSION 3.21)
project(probe CXX)
find_package(Kokkos REQUIRED)
find_package(KokkosKernels REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/../KokkosBackend.cmake)
overlap_require_kokkos(${BACKEND})
