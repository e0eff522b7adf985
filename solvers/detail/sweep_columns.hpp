#pragma once

#include <algorithm>

#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sweep.hpp>

namespace overlap::detail {

template <class Real>
void check_sweep(const Sweep<Real>& sweep, VectorSpace space) {
  const ShapeCheck check("a sweep of H");
  const Argument in{"in", sweep.in};
  const Argument out{"out", sweep.out};
  check.in_space(in, space).alike(out, in).same_or_apart(out, in);
  if (sweep.sum != nullptr) {
    const Argument sum{"sum", *sweep.sum};
    check.alike(sum, in).same_or_apart(sum, in).apart(sum, out);
  }
}

/// Checks a sweep's shapes, hands `run` up to `at_once` columns at a time, and adds up what
/// it returns.
template <class Real, class Run>
double sweep_columns(const Sweep<Real>& sweep, VectorSpace space, int at_once, const Run& run) {
  check_sweep(sweep, space);
  if (at_once < 1) throw InputError("a sweep of H: columns_at_once() must be 1 or more");
  const int columns = sweep.in.columns();
  if (columns > 0 && columns <= at_once) return run(sweep);
  double norm2 = 0;
  for (int first = 0; first < columns; first += at_once) {
    const auto part_of = [&](const BasicField<Real>& field) {
      return field.slice(first, std::min(at_once, columns - first));
    };
    const BasicField<Real> sum = sweep.sum != nullptr ? part_of(*sweep.sum) : BasicField<Real>();
    norm2 +=
        run(Sweep<Real>{part_of(sweep.out), sweep.a, part_of(sweep.in), sweep.b, sweep.with_norm2,
                        sweep.sum != nullptr ? &sum : nullptr, sweep.of_new, sweep.of_old});
  }
  return norm2;
}

}  // namespace overlap::detail
