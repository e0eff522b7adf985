target_sources(overlap_kernels PRIVATE detail/shift_update.cpp)
target_sources(overlap_host PRIVATE
  block_davidson.cpp hermitian_operator.cpp kernel_spectrum.cpp linear_solvers.cpp
  low_modes.cpp rational.cpp sign_function.cpp
  spectral_range.cpp detail/conjugate_gradient.cpp detail/dense_sign.cpp detail/goal.cpp
  detail/method_choice.cpp detail/recurrence.cpp detail/sign_recipe.cpp detail/single_pass.cpp
  detail/tridiagonal.cpp detail/two_pass.cpp)
