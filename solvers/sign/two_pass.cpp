#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/approximation/chebyshev_scalars.hpp>
#include <overlap/solvers/sign/detail/conjugate_gradient.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap::detail {
namespace {

/// Moves r, and w if there is one yet, to single precision.
void narrow_iteration(const HermitianOperator& h, const WorkSpace& work, int iteration) {
  h.single_precision()->narrow(work.singles[0], work.doubles[0]);
  if (iteration > 0) h.single_precision()->narrow(work.singles[1], work.doubles[1]);
}

/// Iterations `first` to `end` - 1. Every second one adds two terms to y, which halves its traffic.
template <class Real>
void replay_part(const HermitianOperator& h, const BasicField<Real>& work, const History& history,
                 const std::vector<double>& weights, const BasicField<Real>& y, int first,
                 int end) {
  const BasicField<Real> r = work[0];
  const BasicField<Real> w = work[1];
  for (int k = first; k < end; ++k) {
    const bool gathers = (end - k) % 2 == 1;
    h.sweep(Sweep<Real>{w, 1, r, history.alpha[k], false, gathers ? &y : nullptr, weights[k],
                        k > first ? weights[k - 1] : 0});
    if (k + 1 < history.iterations()) h.sweep(Sweep<Real>{r, history.beta[k], w, 1});
    report_progress("sign function, summing", k + 1, history.iterations());
  }
}

}  // namespace

History record(const HermitianOperator& h, const WorkSpace& work, double norm_b,
               ShiftFactors shifts, Goal& goal) {
  ConjugateGradient cg(norm_b);
  for (int k = 0; !goal.reached(k, cg.residual(), shifts.error_bound(cg.residual())); ++k) {
    if (goal.switch_to_single()) {
      cg.history.single_from = k;
      narrow_iteration(h, work, k);
    }
    if (k < cg.history.single_from) {
      cg.step(h, work.doubles[0], work.doubles[1]);
    } else {
      cg.step(h, work.singles[0], work.singles[1]);
    }
    shifts.advance(cg.history.alpha[k], cg.history.beta[k]);
    shifts.drop_converged(cg.residual(), 0, 0);
    report_progress("sign function, pass 1", k + 1);
  }
  return cg.history;
}

History chebyshev_history(Interval range, ShiftFactors shifts, Goal& goal) {
  const ChebyshevScalars scalars(range);
  History history;
  for (int k = 0; !goal.reached(k, scalars.residual(k), shifts.error_bound(scalars.residual(k)));
       ++k) {
    if (goal.switch_to_single()) history.single_from = k;
    history.alpha.push_back(scalars.alpha(k));
    history.beta.push_back(scalars.beta(k));
    shifts.advance(history.alpha[k], history.beta[k]);
    shifts.drop_converged(scalars.residual(k + 1), 0, 0);
  }
  return history;
}

void replay(const HermitianOperator& h, const WorkSpace& work, const History& history,
            const std::vector<double>& weights, const Field& y) {
  const int in_double = std::min(history.single_from, history.iterations());
  set_zero(y);
  replay_part(h, work.doubles, history, weights, y, 0, in_double);
  if (in_double == history.iterations()) return;

  narrow_iteration(h, work, in_double);
  const SingleField tail = work.singles[2];
  set_zero(tail);
  replay_part(h, work.singles, history, weights, tail, in_double, history.iterations());
  h.single_precision()->add_widened(y, tail);
}

}  // namespace overlap::detail
