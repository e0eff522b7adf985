#pragma once

#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/solvers/detail/precision.hpp>

// An inner solver divides each residual by its tolerance. Floats then stay in their range, and all
// columns of a block have the tolerance 1. Each function takes one spinor of work space.
namespace overlap::detail {

template <class Real>
void load_scaled(const HermitianOperator& h, const Defect& defect, const BasicField<Real>& r) {
  const Field whole("overlap::solver::work", h.space());
  defect.load(whole);
  scale(whole, 1 / defect.tolerance);
  assign(h, r, whole);
}

template <class Real>
void correct_scaled(const HermitianOperator& h, const Defect& defect, const BasicField<Real>& x,
                    int chirality) {
  const Field whole("overlap::solver::work", h.space());
  add(h, whole, x);
  scale(whole, defect.tolerance);
  defect.correct(whole, chirality);
}

}  // namespace overlap::detail
