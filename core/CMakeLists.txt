# A new format needs a row in the table, and editing that makes CMake look for its file.
file(GLOB format_sources io/formats/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS io/gauge_formats.cpp)

target_sources(overlap_kernels PRIVATE
  algebra/block_algebra.cpp algebra/vector_algebra.cpp algebra/detail/gemm.cpp
  fields/density.cpp fields/fingerprint.cpp fields/gauge_field.cpp fields/plaquette.cpp
  fields/reunitarise.cpp fields/site_data.cpp fields/spinors.cpp
  fields/views.cpp fields/detail/chirality.cpp fields/detail/link_extremes.cpp fields/detail/padded_links.cpp
  kokkos/send.cpp
  runtime/crowding.cpp runtime/device.cpp runtime/memory.cpp runtime/parts.cpp runtime/runtime.cpp)
if(CUDA IN_LIST Kokkos_DEVICES OR HIP IN_LIST Kokkos_DEVICES)
  target_sources(overlap_kernels PRIVATE runtime/device_cuda_hip.cpp)
elseif(SYCL IN_LIST Kokkos_DEVICES)
  target_sources(overlap_kernels PRIVATE runtime/device_sycl.cpp)
else()
  target_sources(overlap_kernels PRIVATE runtime/device_none.cpp)
endif()
target_sources(overlap_host PRIVATE
  algebra/algebra_check.cpp
  fields/field.cpp fields/halo.cpp fields/detail/padded_block.cpp fields/detail/shape_check.cpp
  io/array_file.cpp io/backup.cpp io/detail/shape_evidence.cpp io/detail/stored_links.cpp
  io/checksum.cpp io/density_file.cpp io/gauge_formats.cpp io/gauge_header.cpp io/gauge_reader.cpp io/gauge_writers.cpp
  io/input_file.cpp io/link_survey.cpp io/npy.cpp io/output_file.cpp io/site_stream.cpp io/spinor_file.cpp
  ${format_sources}
  lattice/face_exchange.cpp lattice/lattice.cpp lattice/layout.cpp lattice/neighbours.cpp
  runtime/caches.cpp runtime/machine.cpp runtime/planned_ranks.cpp runtime/processor_times.cpp
  runtime/processors.cpp runtime/progress.cpp
  runtime/self_check.cpp runtime/system_files.cpp runtime/text.cpp runtime/topology.cpp
  statistics/fits.cpp statistics/statistics.cpp statistics/timings.cpp)

# The files that differ between presets or want the processor's full width stand alone.
add_library(overlap_matrix OBJECT algebra/matrix.cpp)
overlap_compile_for_host(overlap_matrix)
target_link_libraries(overlap_matrix PRIVATE Eigen3::Eigen)
# g++ 12 warns about its own AVX-512 intrinsics.
target_compile_options(overlap_matrix PRIVATE ${overlap_cpu_options} $<$<CONFIG:Release>:-O2>
                       $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)

add_library(overlap_hdf5 OBJECT "$<IF:$<BOOL:${overlap_hdf5}>,io/hdf5/library.cpp;io/hdf5/reading.cpp;io/hdf5/writing.cpp,io/hdf5/absent.cpp>")
overlap_compile_for_host(overlap_hdf5)
target_link_libraries(overlap_hdf5 PRIVATE fmt::fmt ${overlap_hdf5})
target_link_libraries(overlap PRIVATE ${CMAKE_DL_LIBS})
target_sources(overlap PRIVATE $<TARGET_OBJECTS:overlap_hdf5>)

add_library(overlap_ranks OBJECT "$<IF:$<BOOL:${OVERLAP_MPI}>,runtime/ranks_mpi.cpp;runtime/shared_file_mpi.cpp,runtime/ranks_single.cpp>")
overlap_compile_for_host(overlap_ranks)
set_target_properties(overlap_matrix overlap_ranks PROPERTIES UNITY_BUILD OFF)
if(OVERLAP_MPI)
  target_link_libraries(overlap_ranks PRIVATE MPI::MPI_CXX)
  target_link_libraries(overlap PRIVATE MPI::MPI_CXX)
  foreach(device CUDA HIP SYCL)
    target_compile_definitions(overlap_ranks PRIVATE "$<$<IN_LIST:${device},${Kokkos_DEVICES}>:OVERLAP_${device}>")
  endforeach()
  overlap_find_cray_gtl(gtl ${Kokkos_DEVICES})
  if(gtl)
    # MPICH looks for its symbols at run time, so a linker sees no need of it.
    # One option holds it all, as nvcc's wrapper would reorder several.
    target_link_libraries(overlap PRIVATE "-Wl,--push-state,--no-as-needed,${gtl},--pop-state" ${gtl})
  endif()
endif()
target_sources(overlap PRIVATE $<TARGET_OBJECTS:overlap_matrix> $<TARGET_OBJECTS:overlap_ranks>)
