target_sources(overlap_kernels PRIVATE linear/detail/shift_update.cpp)
target_sources(overlap_host PRIVATE
  hermitian_operator.cpp
  approximation/chebyshev_scalars.cpp approximation/rational.cpp
  eigen/block_davidson.cpp eigen/low_modes.cpp eigen/spectral_range.cpp eigen/detail/tridiagonal.cpp
  linear/linear_solvers.cpp linear/detail/recurrence.cpp
  sign/kernel_spectrum.cpp sign/sign_function.cpp sign/single_pass.cpp sign/two_pass.cpp
  sign/detail/conjugate_gradient.cpp sign/detail/dense_sign.cpp sign/detail/goal.cpp
  sign/detail/method_choice.cpp sign/detail/sign_recipe.cpp)
