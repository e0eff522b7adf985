# Sources include one another as <overlap/...>, as they do once installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/overlap)
foreach(layer core solvers operators compat drivers)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${PROJECT_BINARY_DIR}/include/overlap/${layer} SYMBOLIC)
endforeach()

set(overlap_sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
# These are nearly all Eigen, Catch2 and CLI11, which take minutes to instrument.
set(overlap_unchecked overlap_matrix overlap_test_main overlap_program)
if(OVERLAP_CHECKS OR OVERLAP_FUZZ)
  add_link_options(${overlap_sanitizers})
endif()

function(overlap_compile target)
  target_compile_features(${target} PRIVATE cxx_std_17)
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/include)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fno-math-errno $<$<BOOL:${OVERLAP_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL IntelLLVM)
    # By default it takes NaN for impossible and reorders sums, which no error bound survives. And it warns
    # of what libstdc++ 12 and nlohmann json deprecate and then use themselves.
    target_compile_options(${target} PRIVATE -fp-model=precise -Wno-overriding-option -Wno-deprecated-declarations)
  endif()
  # The Wilson kernel has a bounds check on each access, and would be ten times slower with more.
  if(OVERLAP_CHECKS AND NOT target IN_LIST overlap_unchecked AND NOT target MATCHES overlap_wilson)
    target_compile_options(${target} PRIVATE -O1 ${overlap_sanitizers})
  endif()
endfunction()

# Plain C++, compiled in batches since its headers take longer than its code.
function(overlap_compile_for_host target)
  overlap_compile(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 24)
  if(OVERLAP_FUZZ AND NOT target IN_LIST overlap_unchecked)
    target_compile_options(${target} PRIVATE -O1 -fsanitize=fuzzer-no-link ${overlap_sanitizers})
  endif()
  if(HIP IN_LIST Kokkos_DEVICES)
    target_compile_options(${target} PRIVATE -xc++)
  endif()
endfunction()

# What every file with a kernel needs, whether it is ours or a user's.
add_library(overlap_kernel_options INTERFACE)
target_link_libraries(overlap_kernel_options INTERFACE Kokkos::kokkos)
target_compile_definitions(overlap_kernel_options INTERFACE $<$<BOOL:${OVERLAP_GPU_LAYOUT}>:OVERLAP_GPU_LAYOUT>
                           $<$<BOOL:${OVERLAP_CHECKS}>:KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK>)
if(OVERLAP_GPU_ARCH AND CUDA IN_LIST Kokkos_DEVICES)
  target_compile_options(overlap_kernel_options INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-arch=${OVERLAP_GPU_ARCH}>)
elseif(OVERLAP_GPU_ARCH AND HIP IN_LIST Kokkos_DEVICES)
  target_compile_options(overlap_kernel_options INTERFACE $<$<COMPILE_LANGUAGE:CXX>:--offload-arch=${OVERLAP_GPU_ARCH}>)
endif()

function(overlap_compile_with_nvcc target)
  # Kokkos' own launcher, which hands these files to nvcc, does not see past another one.
  set_target_properties(${target} PROPERTIES CXX_COMPILER_LAUNCHER "")
  # Calls of host functions in device code are always errors.
  foreach(number 20011 20013 20014 20015)
    target_compile_options(${target} PRIVATE "SHELL:-Xcudafe --diag_error=${number}")
  endforeach()
  if(OVERLAP_WERROR)
    target_compile_options(${target} PRIVATE "SHELL:-Xcudafe --promote_warnings")
  endif()
endfunction()

function(overlap_compile_as_kernels target)
  overlap_compile(${target})
  target_link_libraries(${target} PRIVATE ${overlap_blas} overlap_kernel_options)
  target_include_directories(${target} SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
  if(CUDA IN_LIST Kokkos_DEVICES)
    overlap_compile_with_nvcc(${target})
  elseif(NOT HIP IN_LIST Kokkos_DEVICES AND NOT SYCL IN_LIST Kokkos_DEVICES)
    target_compile_options(${target} PRIVATE -ffp-contract=fast -Wno-psabi ${overlap_cpu_options})
  elseif(HIP IN_LIST Kokkos_DEVICES AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 20)
    # For AMD's GPUs, LLVM 21 makes a wild pointer of a reference into a named return value (its pull request 154380).
    # ROCm numbers its compilers ahead of LLVM's releases, hence 20.
    target_compile_options(${target} PRIVATE "SHELL:-Xarch_device -fno-elide-constructors")
  endif()
endfunction()

if(OVERLAP_CPU_ARCH AND NOT HIP IN_LIST Kokkos_DEVICES)
  set(overlap_cpu_options -march=${OVERLAP_CPU_ARCH})
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND overlap_cpu_options -mprefer-vector-width=512)
  endif()
endif()
# SVE code has no fixed width unless the compiler is told one. At 128 bits NEON serves as well.
set(sve_bits "${OVERLAP_SVE_BITS}")
if(NOT sve_bits AND OVERLAP_CPU_ARCH STREQUAL native AND EXISTS /proc/sys/abi/sve_default_vector_length)
  file(STRINGS /proc/sys/abi/sve_default_vector_length sve_bytes)
  math(EXPR sve_bits "8 * ${sve_bytes}")
endif()
if(sve_bits GREATER 128 AND NOT HIP IN_LIST Kokkos_DEVICES)
  list(APPEND overlap_cpu_options -msve-vector-bits=${sve_bits})
endif()
if(HIP IN_LIST Kokkos_DEVICES AND overlap_gpu_arch)
  # Without it hipcc looks for a device at each call.
  add_compile_options(--offload-arch=${overlap_gpu_arch} -Wno-unused-command-line-argument)
  add_link_options(--offload-arch=${overlap_gpu_arch})
endif()
