#pragma once

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/solvers/sweep.hpp>

namespace overlap::detail {

/// Checks a sweep's shapes, hands `run` one column after another, and adds up what it returns.
template <class Real, class Run>
double sweep_columns(const Sweep<Real>& sweep, VectorSpace space, const Run& run) {
  const ShapeCheck check("a sweep of H");
  const Argument in{"in", sweep.in};
  const Argument out{"out", sweep.out};
  check.in_space(in, space).alike(out, in).same_or_apart(out, in);
  if (sweep.sum != nullptr) {
    const Argument sum{"sum", *sweep.sum};
    check.alike(sum, in).same_or_apart(sum, in).apart(sum, out);
  }
  if (in.columns == 1) return run(sweep);
  double norm2 = 0;
  for (int i = 0; i < in.columns; ++i) {
    const BasicField<Real> sum = sweep.sum != nullptr ? (*sweep.sum)[i] : BasicField<Real>();
    norm2 += run(Sweep<Real>{sweep.out[i], sweep.a, sweep.in[i], sweep.b, sweep.with_norm2,
                             sweep.sum != nullptr ? &sum : nullptr, sweep.of_new, sweep.of_old});
  }
  return norm2;
}

}  // namespace overlap::detail
