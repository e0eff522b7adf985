#pragma once

#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/operators/overlap/inner/low_space.hpp>
#include <overlap/solvers/detail/precision.hpp>

// Deflation: with the projector P on a LowSpace, x = D^-1 P r + (an inner solve of (1 - P) r). See
// L. Giusti et al., hep-lat/0212012. Inexact modes only slow the defect correction down. Each
// function returns its argument if there are no modes, and takes one spinor of work space.
namespace overlap {

namespace detail {

inline Matrix low_components(const LowSpace& low, const Defect& defect) {
  const Field r("overlap::solver::work", low.space());
  defect.load(r);
  return low.components(r);
}

inline void correct_low_modes(const LowSpace& low, double mass, const Defect& defect,
                              Matrix components) {
  // A step takes an accurate sign function, and this much adds only 5% to the residual.
  if (frobenius_norm(components) <= 0.3 * defect.tolerance) return;
  const Field x("overlap::solver::work", low.space());
  low.add_solution(x, components, mass, 0);
  defect.correct(x, 0);
}

inline InnerSolver without_low_modes(const LowSpace& low, InnerSolver inner) {
  inner.run = [low, run = inner.run](std::vector<Defect> defects, double safety) {
    for (Defect& defect : defects) {
      defect.load = [&low, load = defect.load](const Field& r) {
        load(r);
        low.project_out(r);
      };
    }
    return run(defects, safety);
  };
  return inner;
}

}  // namespace detail

/// Corrects the low modes in a step of their own, and then lets `inner` see the whole residuals.
inline InnerSolver low_modes_first(const LowSpace& low, double mass, InnerSolver inner) {
  if (low.size() == 0) return inner;
  inner.run = [low, mass, run = inner.run](const std::vector<Defect>& defects, double safety) {
    for (const Defect& defect : defects)
      detail::correct_low_modes(low, mass, defect, detail::low_components(low, defect));
    return run(defects, safety);
  };
  return inner;
}

/// `inner` sees the residuals without the low modes, whose solution joins its corrections. If D(m)
/// is nearly singular, that solution is far larger than the rest, and is taken first.
inline InnerSolver deflated(const LowSpace& low, double mass, InnerSolver inner) {
  if (low.size() == 0) return inner;
  inner = detail::without_low_modes(low, inner);
  if (low.is_nearly_singular(mass)) return low_modes_first(low, mass, inner);
  inner.run = [low, mass, run = inner.run](const std::vector<Defect>& defects, double safety) {
    std::vector<Matrix> unsolved(defects.size());
    std::vector<Defect> joined = defects;
    for (std::size_t i = 0; i < defects.size(); ++i) {
      unsolved[i] = detail::low_components(low, defects[i]);
      joined[i].correct = [&, i](const Field& x, int chirality) {
        low.add_solution(x, unsolved[i], mass, chirality);
        defects[i].correct(x, chirality);
      };
    }
    const int steps = run(joined, safety);
    // The inner solver may have had nothing to correct.
    for (std::size_t i = 0; i < defects.size(); ++i)
      detail::correct_low_modes(low, mass, defects[i], unsolved[i]);
    return steps;
  };
  return inner;
}

/// (1 - P) M, which keeps a deflated solve from the low modes. It refers to H.
template <class Real>
Preconditioner<Real> projected(const LowSpace& low, const HermitianOperator& h,
                               const Preconditioner<Real>& preconditioner) {
  if (low.size() == 0) return preconditioner;
  const Field wide("overlap::solver::work", low.space(), std::is_same_v<Real, float> ? 1 : 0);
  return [=, held = detail::Held(h, "the H of this preconditioner")](const BasicField<Real>& out,
                                                                     const BasicField<Real>& in) {
    preconditioner(out, in);
    if constexpr (std::is_same_v<Real, double>) {
      low.project_out(out);
    } else {
      set_zero(wide);
      detail::add(held.get(), wide, out);
      low.project_out(wide);
      detail::assign(held.get(), out, wide);
    }
  };
}

}  // namespace overlap
