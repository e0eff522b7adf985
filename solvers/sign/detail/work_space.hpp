#pragma once

#include <overlap/solvers/hermitian_operator.hpp>

namespace overlap::detail {

/// A method's vectors. In mixed precision the same memory also serves as single-precision vectors,
/// which start earlier. So singles[i] can be narrowed from doubles[i], in ascending order, and the
/// first 2 i singles leave doubles[i] alone. That takes half a vector more, unless the two
/// precisions are padded differently.
struct WorkSpace {
  Field doubles;
  SingleField singles;

  WorkSpace() = default;
  WorkSpace(const HermitianOperator& h, int vectors, bool mixed);
  /// The same memory for an operator whose vectors are shorter, in both precisions alike.
  WorkSpace for_shorter(const HermitianOperator& h) const;

  /// What the constructor allocates.
  static double bytes(const HermitianOperator& h, int vectors, bool mixed);
};

}  // namespace overlap::detail
