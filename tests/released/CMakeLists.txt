# A user's project as it was written against version 1.0.0. It must go on building and passing.
cmake_minimum_required(VERSION 3.21)
project(overlap_released CXX)
find_package(overlap REQUIRED)

add_executable(released_api api.cpp)
target_link_libraries(released_api PRIVATE overlap::overlap)
add_executable(released_field_view field_view.cpp)
target_link_libraries(released_field_view PRIVATE overlap::overlap Kokkos::kokkos)

# Each header alone still gives the names that it gave.
file(STRINGS headers.txt rows REGEX "^[^#]")
foreach(row IN LISTS rows)
  separate_arguments(names UNIX_COMMAND "${row}")
  list(POP_FRONT names header)
  list(JOIN names ";\nusing overlap::" uses)
  file(CONFIGURE OUTPUT ${header}.cpp CONTENT "#include <overlap/${header}>\nusing overlap::${uses};\n")
  if(header STREQUAL core/field_view.hpp)
    target_sources(released_field_view PRIVATE ${PROJECT_BINARY_DIR}/${header}.cpp)
  else()
    target_sources(released_api PRIVATE ${PROJECT_BINARY_DIR}/${header}.cpp)
  endif()
endforeach()
