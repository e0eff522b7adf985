if(NOT OVERLAP_PYTHON)
  add_test(NAME "Python: the package" COMMAND echo "SKIPPED: this build has no Python module")
  set_tests_properties("Python: the package" PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED:)
  return()
endif()

find_package(Python REQUIRED COMPONENTS Interpreter)
set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python OVERLAP_PROGRAM=$<TARGET_FILE:overlap_program>
                OVERLAP_MPIEXEC=${mpi_launcher} PYTHONDONTWRITEBYTECODE=1)
set(pytest ${CMAKE_COMMAND} -E env ${environment} ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider)
add_test(NAME "Python: the package" COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR} --ignore ${CMAKE_CURRENT_SOURCE_DIR}/test_ranks.py
                                            --ignore ${CMAKE_CURRENT_SOURCE_DIR}/test_tutorial.py
                                            --ignore ${CMAKE_CURRENT_SOURCE_DIR}/test_ensembles.py
                                            --ignore ${CMAKE_CURRENT_SOURCE_DIR}/test_sea.py)
# It starts first, or it would run alone at the end.
set_tests_properties("Python: the package" PROPERTIES COST 1000)
add_test(NAME "Python: the tutorial" COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_tutorial.py)
add_test(NAME "Python: ensembles" COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_ensembles.py)
add_test(NAME "Python: sea quarks" COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_sea.py)
set_tests_properties("Python: the tutorial" "Python: ensembles" "Python: sea quarks" PROPERTIES LABELS slow)
set_tests_properties("Python: sea quarks" PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
if(OVERLAP_MPI)
  add_test(NAME "MPI: Python beside mpi4py" COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_ranks.py)
elseif(OVERLAP_BACKEND STREQUAL OPENMP)
  add_test(NAME "Python: pip installs from a git URL" COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh git ${Python_EXECUTABLE} -C preset=openmp)
  set_tests_properties("Python: pip installs from a git URL" PROPERTIES LABELS slow SKIP_REGULAR_EXPRESSION SKIPPED: ENVIRONMENT
    "CMAKE_CXX_COMPILER_LAUNCHER=${PROJECT_SOURCE_DIR}/tests/reuse_objects.sh;OVERLAP_FIRST_BUILD=${PROJECT_BINARY_DIR}")
endif()
