cmake_minimum_required(VERSION 3.21)
file(STRINGS drivers/output/version.hpp overlap_version REGEX "version = ")
string(REGEX MATCH "[0-9.]+" overlap_version "${overlap_version}")
project(overlap VERSION ${overlap_version} LANGUAGES CXX DESCRIPTION "The overlap lattice-Dirac operator")

set(OVERLAP_BACKEND "" CACHE STRING "The back end that Kokkos must have: SERIAL, OPENMP, CUDA or HIP")
set(OVERLAP_GPU_ARCH "" CACHE STRING "Such as sm_90 or gfx90a; empty takes that of Kokkos")
set(OVERLAP_CPU_ARCH "native" CACHE STRING "For -march; empty takes the compiler's default")
set(OVERLAP_SVE_BITS "" CACHE STRING "The width of the Arm SVE vectors to compile for; with a native build, that of this machine")
option(OVERLAP_MPI "Split the lattice over MPI ranks" OFF)
option(OVERLAP_GPU_LAYOUT "Use the GPU data layout on a CPU, to test it" OFF)
option(OVERLAP_CHECKS "Bounds checks and sanitizers; with the GPU layout, also a mock device" OFF)
option(OVERLAP_FUZZ "Link the fuzz targets with libFuzzer; needs clang" OFF)
option(OVERLAP_WERROR "Treat warnings as errors" "$ENV{OVERLAP_WERROR}")
option(OVERLAP_TESTS "Build the tests" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Compilation.cmake)
include(cmake/MovedHeaders.cmake)

# Users see one library. Only overlap_kernels reads Kokkos' headers, and so needs a GPU compiler.
add_library(overlap_kernels OBJECT)
overlap_compile_as_kernels(overlap_kernels)
set_target_properties(overlap_kernels PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
add_library(overlap_host OBJECT)
overlap_compile_for_host(overlap_host)
target_link_libraries(overlap_host PRIVATE Eigen3::Eigen Boost::boost ZLIB::ZLIB fmt::fmt overlap::hwloc)

add_library(overlap STATIC $<TARGET_OBJECTS:overlap_kernels> $<TARGET_OBJECTS:overlap_host>)
add_library(overlap::overlap ALIAS overlap)
target_compile_features(overlap PUBLIC cxx_std_17)
target_include_directories(overlap PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
                                          $<BUILD_INTERFACE:${overlap_moved_headers}>
                                          $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(overlap PRIVATE ${overlap_blas} Kokkos::kokkos ZLIB::ZLIB fmt::fmt overlap::hwloc Threads::Threads)
if(OVERLAP_CHECKS)
  target_link_options(overlap INTERFACE ${overlap_sanitizers})
endif()

# The same library for users who write kernels of their own.
add_library(overlap_kokkos INTERFACE)
add_library(overlap::kokkos ALIAS overlap_kokkos)
target_link_libraries(overlap_kokkos INTERFACE overlap overlap_kernel_options)
set_target_properties(overlap_kokkos PROPERTIES EXPORT_NAME kokkos)

add_subdirectory(core)
add_subdirectory(solvers)
add_subdirectory(operators)
add_subdirectory(drivers)
include(cmake/Package.cmake)

if(OVERLAP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
