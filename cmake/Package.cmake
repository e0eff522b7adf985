include(CMakePackageConfigHelpers)
set(overlap_package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/overlap)

install(TARGETS overlap overlap_kokkos overlap_kernel_options EXPORT overlap-targets)
install(TARGETS overlap_program)
install(DIRECTORY core solvers operators compat DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/overlap FILES_MATCHING PATTERN "*.hpp")
install(DIRECTORY ${overlap_moved_headers}/overlap DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY inputs DESTINATION ${CMAKE_INSTALL_DATADIR}/overlap)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

install(EXPORT overlap-targets NAMESPACE overlap:: DESTINATION ${overlap_package_dir})
configure_file(cmake/overlap-config.cmake.in overlap-config.cmake @ONLY)
write_basic_package_version_file(overlap-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/overlap-config.cmake ${PROJECT_BINARY_DIR}/overlap-config-version.cmake
              cmake/Hwloc.cmake DESTINATION ${overlap_package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
