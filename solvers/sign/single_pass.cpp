// The single-pass algorithm of H. Neuberger, RU-98-49: conjugate gradient on H^2 with many shifts.
// The names are the paper's, but three vectors are kept in another form (see docs/physics.md):
//
//   our w    is H p_i, where the paper's is H^2 p_i, so p itself is never stored;
//   our p[s] is p^s / zeta^s, which cannot underflow;
//   our x[s] is w^s x^s, with the weight of eq. (3) already in it.
//
// The lean form has one x, to which all shifts add. For n poles that is n + 3 vectors in place of
// 2n + 2. Both fail as two-pass does.
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>
#include <overlap/solvers/sign/detail/cg_coefficients.hpp>
#include <overlap/solvers/sign/detail/sign_problem.hpp>

namespace overlap::detail {
namespace {

template <class Real>
struct ShiftedVectors {
  BasicField<Real> r, p, x, w;
  DelayedShifts<Real> updates{x, p};

  ShiftedVectors(const BasicField<Real>& work, int poles, int sums, BasicField<Real> for_w)
      : r(work[0]), p(work.slice(1, poles)), x(work.slice(1 + poles, sums)), w(std::move(for_w)) {}
};

class SinglePass {
 public:
  SinglePass(const SignProblem& problem, StoppingRule& stop)
      : problem_(problem),
        h_(problem.h),
        f_(problem.f()),
        stop_(stop),
        cg_(problem.norm_b),
        shifts_(problem.shifts()) {}

  void run(const Field& y) {
    // Initialize: r_0 = b, p_0^s = b and x_0^s = 0. Until the end, y serves as w.
    const Field& work = problem_.work.doubles;
    ShiftedVectors<double> v(work, f_.poles(), work.columns() - 1 - f_.poles(), y);
    for (int s = 0; s < v.p.columns(); ++s) copy(v.p[s], v.r);
    for (int s = 0; s < v.x.columns(); ++s) set_zero(v.x[s]);

    while (!may_exit()) {
      if (stop_.switch_to_single()) {
        v.updates.catch_up();
        finish_in_single_precision(v);
        break;
      }
      iterate(v);
    }
    v.updates.catch_up();

    // Eq. (3), y = sum_s w^s x^s, and the factor H of eq. (2).
    for (int s = 1; s < v.x.columns(); ++s) axpby(v.x[0], 1, v.x[s], 1);
    h_.apply(y, v.x[0]);
    check_ritz_values(cg_.past, problem_.recipe);
  }

 private:
  /// Iteration i.
  template <class Real>
  void iterate(ShiftedVectors<Real>& v) {
    // p_i = r_i + alpha_i p_{i-1}, times H; and beta_i = -rho_i / (p_i, H^2 p_i).
    const double beta =
        -cg_.rho / h_.sweep(sweep_into(v.w).h_times(v.r).plus_old(cg_.alpha).returning_norm2());

    // Line (A): zeta_{i+1}^s = q^s zeta_i^s, for each shift.
    shifts_.advance(cg_.alpha, beta);

    // r_{i+1} = r_i + beta_i H^2 p_i, and from its norm rho_{i+1} and alpha_{i+1}.
    cg_.advance(beta, h_.sweep(sweep_into(v.r).h_times(v.w, beta).plus_old(1).returning_norm2()));

    // The vectors of blocks i and ii, in one pass over memory for several iterations.
    std::vector<ShiftStep> steps(shifts_.live());
    for (int s = 0; s < shifts_.live(); ++s) {
      // x_{i+1}^s = x_i^s - beta_i q^s p_i^s, which is x[s] -= beta_i zeta_{i+1}^s w^s p[s].
      steps[s].to_x = -beta * shifts_.zeta(s) * f_.weights[s];
      // Line (B), divided by zeta_{i+1}^s: p[s] <- r_{i+1} + alpha_{i+1} q^s p[s].
      steps[s].keep = cg_.alpha * shifts_.q(s);
    }
    v.updates.update(v.r, steps);
  }

  /// The paper's test for exit. As it advises, no shift is updated past its convergence.
  bool may_exit() {
    report_progress("sign function", cg_.past.iterations());
    if (problem_.recipe.settings.drop_converged)
      stop_.drop_converged(shifts_, f_.poles(), cg_.residual());
    return stop_.reached(cg_.past.iterations(), cg_.residual(),
                         shifts_.error_bound(cg_.residual()));
  }

  /// Not in the paper. The tail's vectors lie within the double-precision r and p, and
  /// leave x alone.
  void finish_in_single_precision(const ShiftedVectors<double>& full) {
    const SinglePrecision& single = *h_.single_precision();
    const WorkSpace& work = problem_.work;
    const int live = shifts_.live();
    const int sums = std::min(full.x.columns(), live);
    ShiftedVectors<float> tail(work.singles, f_.poles(), sums, work.singles[1 + f_.poles() + sums]);
    for (int i = 0; i <= live; ++i) single.narrow(work.singles[i], work.doubles[i]);
    cg_.past.single_from = cg_.past.iterations();
    if (cg_.past.iterations() > 0) single.narrow(tail.w, full.w);
    for (int s = 0; s < sums; ++s) set_zero(tail.x[s]);
    do {
      iterate(tail);
    } while (!may_exit());
    tail.updates.catch_up();
    for (int s = 0; s < sums; ++s) single.add_widened(full.x[0], tail.x[s]);
  }

  const SignProblem& problem_;
  const HermitianOperator& h_;
  const Rational& f_;
  StoppingRule& stop_;
  CgState cg_;
  ShiftFactors shifts_;
};

}  // namespace

void single_pass(const Field& y, const SignProblem& problem, StoppingRule& stop) {
  SinglePass(problem, stop).run(y);
}

}  // namespace overlap::detail
