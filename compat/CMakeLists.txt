# What a release has offered and the rest of the project no longer calls. cmake/MovedHeaders.cmake keeps its include paths.
target_sources(overlap_host PRIVATE block_davidson.cpp linear_solvers.cpp normal_products.cpp
  short_forms.cpp spectral_range.cpp surveying_pass.cpp)
