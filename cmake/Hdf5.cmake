# HDF5 is loaded when a file needs it, so we want only its headers and the name of its shared library.
# This sets overlap_hdf5 to a target with both, or to nothing.
set(overlap_hdf5 "")
if(NOT OVERLAP_HDF5)
  return()
endif()
find_path(HDF5_HEADERS hdf5.h HINTS ENV HDF5_ROOT ENV HDF5_DIR PATH_SUFFIXES include hdf5/serial)
find_library(HDF5_SHARED_LIBRARY NAMES libhdf5_serial${CMAKE_SHARED_LIBRARY_SUFFIX} libhdf5${CMAKE_SHARED_LIBRARY_SUFFIX}
             NAMES_PER_DIR HINTS ENV HDF5_ROOT ENV HDF5_DIR PATH_SUFFIXES lib)

set(hdf5_fault "it was not found")
if(HDF5_HEADERS AND HDF5_SHARED_LIBRARY)
  file(GLOB hdf5_settings ${HDF5_HEADERS}/H5pubconf*.h)
  list(GET hdf5_settings 0 hdf5_settings)
  file(STRINGS ${hdf5_settings} hdf5_parallel REGEX "^#define H5_HAVE_PARALLEL 1")
  set(hdf5_fault "")
  if(hdf5_parallel AND NOT OVERLAP_MPI)
    set(hdf5_fault "the one in ${HDF5_HEADERS} needs MPI")
  endif()
endif()
if(hdf5_fault AND OVERLAP_HDF5 STREQUAL AUTO)
  message(STATUS "Building without HDF5, as ${hdf5_fault}")
  return()
elseif(hdf5_fault)
  message(FATAL_ERROR "OVERLAP_HDF5 is on, but ${hdf5_fault}. Name another in CMAKE_PREFIX_PATH.")
endif()

# The name with the version of its interface is the one that an update keeps.
file(REAL_PATH ${HDF5_SHARED_LIBRARY} hdf5_file)
string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" hdf5_file ${hdf5_file})
cmake_path(GET hdf5_file FILENAME hdf5_name)
cmake_path(GET hdf5_file PARENT_PATH hdf5_folder)
set(overlap_hdf5 overlap_hdf5_headers)
add_library(${overlap_hdf5} INTERFACE)
target_include_directories(${overlap_hdf5} SYSTEM INTERFACE ${HDF5_HEADERS})
# As a header, since nvcc's wrapper drops the quotes of a definition.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/overlap_hdf5_library.hpp CONTENT
     "#define OVERLAP_HDF5_FOLDER \"${hdf5_folder}\"\n#define OVERLAP_HDF5_NAME \"${hdf5_name}\"\n")
if(hdf5_parallel)
  target_link_libraries(${overlap_hdf5} INTERFACE MPI::MPI_CXX)
endif()
