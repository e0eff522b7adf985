# A new smearing needs a row in the table, and editing that makes CMake look for its file.
file(GLOB smearing_sources gauge/smearings/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS gauge/smearing.cpp)

target_sources(overlap_kernels PRIVATE gauge/flux.cpp gauge/heat_bath.cpp gauge/wilson_flow.cpp
  gauge/detail/blend.cpp gauge/detail/gauge_transformation.cpp gauge/detail/link_algebra.cpp
  dynamics/detail/wilson_gradient.cpp
  kernel/roofline.cpp kernel/detail/clover_term.cpp
  observables/contractions.cpp observables/energy.cpp observables/gaussian_smearing.cpp observables/polyakov_loop.cpp
  observables/slice_sums.cpp observables/sources.cpp observables/detail/slice_products.cpp)
target_sources(overlap_host PRIVATE
  dynamics/hmc.cpp dynamics/integrator.cpp dynamics/overlap_quark.cpp dynamics/sea_field.cpp dynamics/simple_actions.cpp
  dynamics/detail/crossing_search.cpp dynamics/detail/shifted_solutions.cpp
  gauge/gauge_action.cpp gauge/gauge_fixing.cpp gauge/detail/action_staples.cpp gauge/detail/smearing_gradient.cpp
  gauge/smearing.cpp gauge/detail/smearing_steps.cpp ${smearing_sources}
  kernel/kernel_check.cpp kernel/wilson.cpp kernel/detail/plain_wilson.cpp kernel/detail/stencil.cpp
  kernel/detail/wavefront.cpp
  observables/flow_history.cpp observables/gamma.cpp observables/propagator.cpp observables/vertices.cpp
  observables/detail/correlator_sums.cpp observables/detail/hadron_sums.cpp observables/detail/low_mode_average.cpp
  observables/detail/propagator_demands.cpp observables/detail/quark_at_sink.cpp
  overlap/overlap.cpp overlap/overlap_spectrum.cpp overlap/solve.cpp overlap/inner/low_space.cpp
  overlap/detail/solver/accurate_sign.cpp overlap/detail/solver/defect_correction.cpp
  overlap/detail/solver/inner_solvers.cpp overlap/detail/solver/iterate.cpp overlap/detail/solver/schedule.cpp
  overlap/detail/solver/solver_choice.cpp overlap/detail/solver/solver_costs.cpp
  overlap/detail/chiral_history.cpp overlap/detail/chiral_modes.cpp overlap/detail/chiral_search.cpp
  overlap/detail/levels.cpp overlap/detail/sloppy_tools.cpp)

# Nothing here is in a hot loop, and JSON compiles much more quickly this way.
add_library(overlap_quarks OBJECT quarks/quarks.cpp quarks/quark_work.cpp
  quarks/detail/doubts.cpp quarks/detail/foreign_modes.cpp quarks/detail/kept_modes.cpp
  store/detail/identity.cpp store/detail/item_file.cpp store/detail/listing.cpp
  store/detail/records.cpp store/detail/store.cpp)
overlap_compile_for_host(overlap_quarks)
target_link_libraries(overlap_quarks PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB fmt::fmt)
target_compile_options(overlap_quarks PRIVATE $<$<CONFIG:Release>:-O1>)
target_sources(overlap PRIVATE $<TARGET_OBJECTS:overlap_quarks>)

foreach(dimensions 4 3 2)
  foreach(colours 3 2 1)
    set(target overlap_wilson_${dimensions}d_${colours})
    add_library(${target} OBJECT kernel/detail/wilson_sweeper.cpp)
    overlap_compile_as_kernels(${target})
    target_compile_definitions(${target} PRIVATE OVERLAP_DIMENSIONS=${dimensions} OVERLAP_COLOURS=${colours})
    target_sources(overlap PRIVATE $<TARGET_OBJECTS:${target}>)
  endforeach()
endforeach()
