#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>
#include <overlap/solvers/sign/detail/conjugate_gradient.hpp>
#include <overlap/solvers/sign/single_pass.hpp>

namespace overlap::detail {
namespace {

/// p holds p^s / zeta^s and x holds w_s x^s, which spares multiplications and keeps p from
/// underflow.
template <class Real>
struct ShiftedVectors {
  BasicField<Real> r, p, x, w;

  ShiftedVectors(const BasicField<Real>& work, int poles, int sums, BasicField<Real> for_w)
      : r(work[0]), p(work.slice(1, poles)), x(work.slice(1 + poles, sums)), w(std::move(for_w)) {}

  void step(const HermitianOperator& h, const Rational& rational, ConjugateGradient& cg,
            ShiftFactors& shifts) const {
    cg.step(h, r, w);
    const double beta = cg.history.beta.back();
    shifts.advance(cg.history.alpha.back(), beta);
    std::vector<ShiftStep> steps(shifts.live());
    for (int s = 0; s < shifts.live(); ++s)
      steps[s] = {-beta * shifts.zeta(s) * rational.weights[s], cg.next_alpha() * shifts.ratio(s)};
    update_shifts(x, p, r, steps);
  }
};

}  // namespace

History single_pass(const HermitianOperator& h, const WorkSpace& work, double norm_b,
                    const Rational& rational, ShiftFactors shifts, Goal& goal, bool drop_converged,
                    const Field& y) {
  const int poles = rational.poles();
  const int sums = work.doubles.columns() - 1 - poles;
  const ShiftedVectors<double> full(work.doubles, poles, sums, y);
  for (int s = 0; s < poles; ++s) copy(full.p[s], full.r);
  for (int s = 0; s < sums; ++s) set_zero(full.x[s]);

  ConjugateGradient cg(norm_b);
  const auto reached = [&] {
    report_progress("sign function", cg.history.iterations());
    if (drop_converged)
      shifts.drop_converged(cg.residual(), goal.error() / (4 * poles), goal.residual());
    return goal.reached(cg.history.iterations(), cg.residual(), shifts.error_bound(cg.residual()));
  };
  bool done = false;
  while (!(done = reached()) && !goal.switch_to_single()) full.step(h, rational, cg, shifts);

  if (!done) {
    // The tail lies within the double-precision r and p, and leaves x alone.
    const SinglePrecision& single = *h.single_precision();
    const int live = shifts.live();
    const int live_sums = std::min(sums, live);
    const ShiftedVectors<float> tail(work.singles, live, live_sums,
                                     work.singles[1 + live + live_sums]);
    for (int i = 0; i <= live; ++i) single.narrow(work.singles[i], work.doubles[i]);
    cg.history.single_from = cg.history.iterations();
    if (cg.history.iterations() > 0) single.narrow(tail.w, full.w);
    for (int s = 0; s < live_sums; ++s) set_zero(tail.x[s]);
    do {
      tail.step(h, rational, cg, shifts);
    } while (!reached());
    for (int s = 0; s < live_sums; ++s) single.add_widened(full.x[0], tail.x[s]);
  }

  for (int s = 1; s < sums; ++s) axpby(full.x[0], 1, full.x[s], 1);
  h.apply(y, full.x[0]);
  return cg.history;
}

}  // namespace overlap::detail
