find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(overlap_python NB_SUPPRESS_WARNINGS binding/arrays.cpp binding/contractions.cpp binding/gauge.cpp
                    binding/kernel.cpp binding/module.cpp binding/overlap.cpp binding/run.cpp binding/runtime.cpp
                    binding/vector_files.cpp)
overlap_compile_for_host(overlap_python)
if(HIP IN_LIST Kokkos_DEVICES)
  target_compile_options(nanobind-static PRIVATE -xc++)
endif()
target_link_libraries(overlap_python PRIVATE overlap_drivers)
if(OVERLAP_MPI)
  target_compile_definitions(overlap_python PRIVATE OVERLAP_MPI)
  target_link_libraries(overlap_python PRIVATE MPI::MPI_CXX)
endif()
# Another module's Kokkos, in the same process, must not be mistaken for ours.
target_link_options(overlap_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)

# The build folder has the whole package too, for PYTHONPATH.
set(package ${CMAKE_CURRENT_BINARY_DIR}/overlap)
set_target_properties(overlap_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB package_files RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/overlap overlap/*.py overlap/*.pyi overlap/py.typed)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS overlap/__init__.py)
foreach(name IN LISTS package_files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/overlap/${name} ${package}/${name} SYMBOLIC)
endforeach()

if(SKBUILD)
  set_target_properties(overlap_python overlap_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS overlap_python LIBRARY DESTINATION overlap COMPONENT python)
  install(TARGETS overlap_program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
