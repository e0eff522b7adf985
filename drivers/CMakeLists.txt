# A new task needs a row in the table, and editing that makes CMake look for its file.
file(GLOB task_sources tasks/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS tasks/task_table.cpp)

add_library(overlap_drivers STATIC
  check_command.cpp commands.cpp report_files.cpp result_commands.cpp whole_run.cpp
  input/document.cpp input/experiment.cpp input/schema.cpp input/settings.cpp
  run/chain_checkpoint.cpp run/sea_chain.cpp
  run/console.cpp run/ensemble.cpp run/experiment.cpp run/journal.cpp run/machine.cpp
  run/merge.cpp run/output_paths.cpp run/owners.cpp run/plan.cpp run/preflight.cpp run/progress_line.cpp
  run/repeats.cpp run/resume.cpp run/runner.cpp run/same_physics.cpp run/series.cpp run/stand_in.cpp
  ${task_sources}
  report/comparison.cpp report/contenders.cpp report/curves.cpp report/figures.cpp report/findings.cpp
  report/gallery.cpp report/names.cpp report/page.cpp report/pairs.cpp report/ratio_figures.cpp
  report/draw/axis.cpp report/draw/bars.cpp report/draw/plot.cpp report/draw/ratio_map.cpp report/draw/sheet.cpp
  report/draw/styles.cpp
  output/cells.cpp output/chain_doubts.cpp output/chains.cpp output/csv.cpp output/input_changes.cpp
  output/result_file.cpp output/statistics.cpp output/tables.cpp output/timings.cpp output/warnings.cpp
  values/file_patterns.cpp values/key.cpp values/readers.cpp values/yaml_tree.cpp)
overlap_compile_for_host(overlap_drivers)
set_target_properties(overlap_drivers PROPERTIES UNITY_BUILD_BATCH_SIZE 20)
target_link_libraries(overlap_drivers PUBLIC overlap nlohmann_json::nlohmann_json fmt::fmt Threads::Threads
  PRIVATE ZLIB::ZLIB $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)

add_executable(overlap_program main.cpp)
overlap_compile_for_host(overlap_program)
target_link_libraries(overlap_program PRIVATE overlap_drivers CLI11::CLI11)
set_target_properties(overlap_program PROPERTIES OUTPUT_NAME overlap UNITY_BUILD OFF
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Nothing here is in a hot loop, and the build is much quicker this way.
target_compile_options(overlap_drivers PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_options(overlap_program PRIVATE $<$<CONFIG:Release>:-O1>)
