# A project of its own. It takes an installed overlap, or with -DOVERLAP_GIT_URL=... fetches one.
cmake_minimum_required(VERSION 3.21)
project(overlap_examples CXX)

if(OVERLAP_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(overlap GIT_REPOSITORY ${OVERLAP_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(overlap)
else()
  find_package(overlap REQUIRED)
endif()

foreach(example own_links own_operator own_preconditioner)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE overlap::overlap)
endforeach()

# A file with a Kokkos kernel takes the other target.
add_executable(own_kernel own_kernel.cpp)
target_link_libraries(own_kernel PRIVATE overlap::kokkos)
