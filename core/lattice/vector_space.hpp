#pragma once

#include <cstddef>

namespace overlap {

/// What a solver knows of its vectors. Two fields can meet only if their spaces are equal.
struct VectorSpace {
  std::size_t size = 0;  ///< complex numbers on this rank
  int lanes = 1;         ///< real and imaginary parts alternate in runs of this length (on a CPU)
};

}  // namespace overlap
