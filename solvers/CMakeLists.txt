# A new method needs a row in the table, and editing that makes CMake look for its file.
file(GLOB sign_sources sign/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sign/methods.hpp)

target_sources(overlap_kernels PRIVATE linear/detail/shift_update.cpp)
target_sources(overlap_host PRIVATE
  hermitian_operator.cpp hermiticity.cpp detail/stacked_operator.cpp
  approximation/chebyshev_scalars.cpp approximation/rational.cpp approximation/sign_polynomial.cpp
  eigen/low_modes.cpp eigen/modes.cpp eigen/spectral_sample.cpp eigen/spectral_survey.cpp
  eigen/detail/block_lanczos.cpp eigen/detail/chebyshev_filter.cpp eigen/detail/davidson.cpp
  eigen/detail/davidson_basis.cpp eigen/detail/filtered_search.cpp eigen/detail/refinement.cpp eigen/detail/tridiagonal.cpp
  linear/detail/range_watch.cpp linear/detail/shift_factors.cpp
  ${sign_sources}
  sign/detail/cg_coefficients.cpp sign/detail/dense_matrix.cpp sign/detail/method_choice.cpp
  sign/detail/deflation_choice.cpp sign/detail/deflation_error.cpp
  sign/detail/sign_recipe.cpp sign/detail/stopping_rule.cpp sign/detail/work_space.cpp)
