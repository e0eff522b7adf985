#pragma once

#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::detail {

/// A method's vectors. In mixed precision the same memory also serves as single-precision vectors,
/// with half a vector more in front: singles[i] can then be narrowed from doubles[i], in ascending
/// order, without harming a later one.
struct WorkSpace {
  Field doubles;
  SingleField singles;

  WorkSpace() = default;
  WorkSpace(const HermitianOperator& h, int vectors, bool mixed) {
    if (mixed) {
      singles = SingleField("overlap::sign::work", h.single_precision()->space(), 2 * vectors + 1);
      doubles = Field::inside(singles.slice(1, 2 * vectors), h.space());
    } else {
      doubles = Field("overlap::sign::work", h.space(), vectors);
    }
  }
};

}  // namespace overlap::detail
