overlap_find(Catch2 2.13)

# Public gauge files are an extra; the tests that need them are skipped without this folder.
set(OVERLAP_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH "Holds gauge/manifest.json and the files it lists")

# Paths reach the tests through one small file, so that the rest compiles alike in every build.
set(mpi_launcher "")
if(OVERLAP_MPI)
  if(NOT MPIEXEC_EXECUTABLE)
    message(FATAL_ERROR "The tests need MPI's launcher, and found none. Name it with -DMPIEXEC_EXECUTABLE=...")
  endif()
  set(mpi_launcher ${MPIEXEC_EXECUTABLE})
endif()
configure_file(support/places.cpp.in places.cpp @ONLY)
add_library(overlap_test_places OBJECT ${CMAKE_CURRENT_BINARY_DIR}/places.cpp)
overlap_compile_for_host(overlap_test_places)
target_include_directories(overlap_test_places PRIVATE support)
add_library(overlap_test_main OBJECT support/main.cpp)

# overlap_user_code(TARGET LIBRARY): compiled with the flags of a user, not those of our kernels.
function(overlap_user_code target library)
  overlap_compile(${target})
  target_link_libraries(${target} PRIVATE ${library})
  target_compile_options(${target} PRIVATE -O1)
  if(library STREQUAL overlap::kokkos AND CUDA IN_LIST Kokkos_DEVICES)
    overlap_compile_with_nvcc(${target})
  endif()
endfunction()

add_library(overlap_test_kernels STATIC support/user_kernels.cpp)
overlap_user_code(overlap_test_kernels overlap::kokkos)
add_executable(own_kernel ../examples/own_kernel.cpp)
overlap_user_code(own_kernel overlap::kokkos)
add_test(NAME "A user's kernel gives its closed form" COMMAND own_kernel)
if(OVERLAP_MPI)
  add_executable(mpi_host mpi_host.cpp)
  overlap_user_code(mpi_host "overlap::overlap;MPI::MPI_CXX")
endif()
include(Manual.cmake)

# It sees the library's insides as its own kernels do.
add_executable(far_offsets far_offsets.cpp)
overlap_compile_as_kernels(far_offsets)
target_link_libraries(far_offsets PRIVATE overlap)
add_test(NAME "Each accessor reaches an offset past 2^31" COMMAND far_offsets)
set_tests_properties("Each accessor reaches an offset past 2^31" PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED:)
if(OVERLAP_MPI)
  add_test(NAME "MPI: ranks on several hosts agree with one"
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/several_hosts.sh ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:overlap_program>)
  set_tests_properties("MPI: ranks on several hosts agree with one" PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED: TIMEOUT 600)
endif()

add_executable(overlap_tests
  support/awkward.cpp support/dense_hadrons.cpp support/dense_wilson.cpp support/fields.cpp
  support/gauge_bytes.cpp support/plain_gauge.cpp support/program.cpp support/solves.cpp support/study.cpp
  rooms.cpp
  core/algebra.cpp core/fits.cpp core/further_formats.cpp core/gauge_files.cpp core/layout.cpp core/padding.cpp core/processors.cpp
  core/public_files.cpp core/reunitarise.cpp core/shapes.cpp core/statistics.cpp core/timings.cpp core/vector_files.cpp core/views.cpp
  solvers/blocks.cpp solvers/low_modes.cpp solvers/misuse.cpp solvers/paper.cpp solvers/properties.cpp
  solvers/rational.cpp solvers/set_up.cpp solvers/shifts.cpp solvers/sign_function.cpp solvers/spectra.cpp
  operators/flow.cpp operators/gauge_updates.cpp operators/overlap.cpp operators/overlap_spectrum.cpp
  operators/awkward_fields.cpp operators/coarse_space.cpp operators/even_odd.cpp operators/hadrons.cpp
  operators/inner_solvers.cpp operators/parts.cpp
  operators/quarks.cpp operators/reference.cpp operators/roofline.cpp operators/smearing.cpp operators/solve.cpp
  operators/dynamics.cpp operators/gauge_actions.cpp operators/gauge_fixing.cpp operators/valence.cpp operators/wavefront.cpp operators/wilson.cpp
  drivers/awkward_inputs.cpp drivers/check.cpp drivers/flow.cpp drivers/input.cpp drivers/long_runs.cpp drivers/memory.cpp drivers/output.cpp drivers/program.cpp
  drivers/propagator.cpp drivers/ranks.cpp drivers/released_files.cpp drivers/report.cpp
  drivers/jobs.cpp drivers/keeping.cpp drivers/plan.cpp drivers/spectrum.cpp drivers/store.cpp drivers/streams.cpp drivers/summaries.cpp
  drivers/figures.cpp drivers/sea.cpp drivers/timings.cpp drivers/valence.cpp)
foreach(target overlap_tests overlap_test_main)
  overlap_compile_for_host(${target})
  target_link_libraries(${target} PRIVATE Catch2::Catch2 overlap_drivers ZLIB::ZLIB)
  target_compile_options(${target} PRIVATE -O0)
endforeach()
target_include_directories(overlap_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(overlap_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 15)
set_target_properties(overlap_test_main PROPERTIES UNITY_BUILD OFF)
target_link_libraries(overlap_tests PRIVATE overlap_test_main overlap_test_places overlap_test_kernels)
add_dependencies(overlap_tests overlap_program)

set(list_options "--list-tests --verbosity quiet")
if(Catch2_VERSION VERSION_LESS 3)
  set(list_options --list-test-names-only)
endif()
configure_file(support/ListTests.cmake.in ListTests.cmake.in @ONLY)
file(GENERATE OUTPUT ListTests.cmake INPUT ${CMAKE_CURRENT_BINARY_DIR}/ListTests.cmake.in)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/ListTests.cmake)

if(PROJECT_IS_TOP_LEVEL)
  set(outside_builds ${CMAKE_CURRENT_SOURCE_DIR}/outside_builds.sh)
  add_test(NAME "The installed package serves the examples and a released program"
           COMMAND ${outside_builds} installed ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR})
  add_test(NAME "FetchContent builds the examples from a git URL"
           COMMAND ${outside_builds} fetched ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR})
  set_tests_properties("FetchContent builds the examples from a git URL" PROPERTIES LABELS slow)
endif()
if(NOT APPLE)
  add_subdirectory(broken)
  add_dependencies(overlap_tests overlap_broken)
endif()
add_subdirectory(fuzz)
add_subdirectory(python)
