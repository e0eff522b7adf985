# Users' projects as they were written against the released versions. They must go on building and passing.
cmake_minimum_required(VERSION 3.21)
project(overlap_released CXX)
find_package(overlap REQUIRED)

add_executable(released_api api.cpp)
target_link_libraries(released_api PRIVATE overlap::overlap)
add_executable(released_field_view field_view.cpp)
target_link_libraries(released_field_view PRIVATE overlap::overlap Kokkos::kokkos)

add_executable(released_api_1.1.0 1.1.0/api.cpp)
target_link_libraries(released_api_1.1.0 PRIVATE overlap::overlap)
add_executable(released_views_1.1.0 1.1.0/views.cpp)
target_link_libraries(released_views_1.1.0 PRIVATE overlap::kokkos)

# Each header alone still gives the names that it gave. The standard library would take most of the time.
add_library(released_headers OBJECT)
target_link_libraries(released_headers PRIVATE overlap::overlap)
target_precompile_headers(released_headers PRIVATE <algorithm> <complex> <functional> <map> <memory> <optional> <vector>)

# check_headers(LIST KOKKOS-PROGRAM): the headers of views go to the program that has Kokkos.
function(check_headers list kokkos_program)
  file(STRINGS ${list} rows REGEX "^[^#]")
  foreach(row IN LISTS rows)
    separate_arguments(names UNIX_COMMAND "${row}")
    list(POP_FRONT names header)
    list(JOIN names ";\nusing overlap::" uses)
    set(source ${PROJECT_BINARY_DIR}/${list}/${header}.cpp)
    file(CONFIGURE OUTPUT ${source} CONTENT "#include <overlap/${header}>\nusing overlap::${uses};\n")
    if(header MATCHES "views?\\.hpp$")
      target_sources(${kokkos_program} PRIVATE ${source})
    else()
      target_sources(released_headers PRIVATE ${source})
    endif()
  endforeach()
endfunction()

check_headers(headers.txt released_field_view)
check_headers(1.1.0/headers.txt released_views_1.1.0)
add_dependencies(released_api released_headers)
