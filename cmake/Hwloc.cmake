# hwloc brings no CMake package. This gives the target overlap::hwloc, and HWLOC_VERSION.
find_path(HWLOC_INCLUDE_DIR hwloc.h REQUIRED)
find_library(HWLOC_LIBRARY hwloc REQUIRED)
file(STRINGS ${HWLOC_INCLUDE_DIR}/hwloc.h hwloc_line REGEX "define HWLOC_API_VERSION ")
string(REGEX MATCH "0x[0-9a-fA-F]+" hwloc_number "${hwloc_line}")
math(EXPR hwloc_major "${hwloc_number} >> 16")
math(EXPR hwloc_minor "(${hwloc_number} >> 8) & 255")
set(HWLOC_VERSION ${hwloc_major}.${hwloc_minor})
if(NOT TARGET overlap::hwloc)
  add_library(overlap::hwloc UNKNOWN IMPORTED GLOBAL)
  set_target_properties(overlap::hwloc PROPERTIES IMPORTED_LOCATION ${HWLOC_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${HWLOC_INCLUDE_DIR})
endif()
