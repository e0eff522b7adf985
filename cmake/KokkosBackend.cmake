# Kernels run on Kokkos' default execution space, so a preset must get the one that it names.
function(overlap_require_backend wanted)
  foreach(backend SERIAL THREADS OPENMP HIP CUDA)
    if(backend IN_LIST Kokkos_DEVICES)
      set(default ${backend})
    endif()
  endforeach()
  if(wanted AND NOT wanted STREQUAL default)
    message(FATAL_ERROR "The Kokkos in ${Kokkos_DIR} runs on ${default}, not on ${wanted}. "
                        "Name another in CMAKE_PREFIX_PATH, or let ./run.sh build one.")
  endif()
endfunction()
