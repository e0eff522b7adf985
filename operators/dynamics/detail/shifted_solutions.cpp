#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/operators/dynamics/detail/shifted_solutions.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap::detail {
namespace {

class ShiftedSolver {
 public:
  ShiftedSolver(const HermitianOperator& h, const Rational& f, Interval range, const Field& b,
                double tolerance)
      : h_(h),
        f_(f),
        b_(b),
        tolerance_(tolerance),
        work_("overlap::force::work", b.space(), 2),
        cg_(norm(b)),
        shifts_(f, range),
        needed_(f.poles()) {}

  void in_one_pass(const ShiftedTaker& take) {
    const Field p("overlap::force::directions", b_.space(), f_.poles());
    const Field x("overlap::force::solutions", b_.space(), f_.poles());
    for (int s = 0; s < f_.poles(); ++s) copy(p[s], b_);
    DelayedShifts<double> updates(x, p);
    iterate([&] {
      std::vector<ShiftStep> steps(shifts_.live());
      for (int s = 0; s < shifts_.live(); ++s)
        steps[s] = {-cg_.past.beta.back() * shifts_.zeta(s), cg_.alpha * shifts_.q(s)};
      updates.update(work_[0], steps);
    });
    updates.catch_up();
    for (int s = 0; s < f_.poles(); ++s) take(s, x[s], work_[0]);
  }

  void in_batches(int batch, const ShiftedTaker& take) {
    iterate([] {});
    const Field x("overlap::force::solutions", b_.space(), batch);
    for (int first = 0; first < f_.poles(); first += batch) {
      const int count = std::min(batch, f_.poles() - first);
      gather(x.slice(0, count), first);
      for (int k = 0; k < count; ++k) take(first + k, x[k], work_[0]);
    }
  }

 private:
  template <class AfterStep>
  void iterate(const AfterStep& after_step) {
    const Field r = work_[0];
    const Field w = work_[1];
    copy(r, b_);
    for (int i = 0; cg_.norm_b > 0 && !(shifts_.error_bound(cg_.residual()) <= tolerance_); ++i) {
      if (i == SignSettings().max_iterations || !std::isfinite(cg_.rho))
        throw AccuracyError("the shifted solutions of a force have not converged");
      cg_iteration(h_, r, w, cg_);
      shifts_.advance(cg_.past.alpha[i], cg_.past.beta[i]);
      std::fill_n(needed_.begin(), shifts_.live(), i + 1);
      after_step();
      shifts_.drop_converged(cg_.residual(), tolerance_ / (2 * f_.poles()));
      report_progress("force", i + 1);
    }
  }

  /// x_s = sum_k R_k r_k, by eq. (5) for one pole.
  void gather(const Field& x, int first) const {
    std::vector<std::vector<double>> weights;
    for (int s = first; s < first + x.columns(); ++s) {
      CgCoefficients own = cg_.past;
      own.alpha.resize(needed_[s]);
      own.beta.resize(needed_[s]);
      weights.push_back(residual_weights(own, {{f_.shifts[s]}, {1}}));
    }
    const Field r = work_[0];
    const Field w = work_[1];
    set_zero(x);
    copy(r, b_);
    for (int i = 0; i < needed_[first]; ++i) {
      for (int k = 0; k < x.columns() && i < needed_[first + k]; ++k)
        axpby(x[k], weights[k][i], r, 1);
      if (i + 1 == needed_[first]) break;
      h_.sweep_chain(Chain<double>{sweep_into(w).h_times(r).plus_old(cg_.past.alpha[i]),
                                   sweep_into(r).h_times(w, cg_.past.beta[i]).plus_old(1)});
    }
  }

  const HermitianOperator& h_;
  const Rational& f_;
  const Field& b_;
  double tolerance_;
  Field work_;
  CgState cg_;
  ShiftFactors shifts_;
  /// The iterations of each shift.
  std::vector<int> needed_;
};

}  // namespace

void for_each_shifted_solution(const HermitianOperator& h, const Rational& f, Interval range,
                               const Field& b, double tolerance, double vectors,
                               const ShiftedTaker& take) {
  ShiftedSolver solver(h, f, range, b, tolerance);
  if (vectors >= single_pass_shifted_vectors(f.poles())) return solver.in_one_pass(take);
  solver.in_batches(std::clamp(static_cast<int>(vectors) - 2, 1, f.poles()), take);
}

}  // namespace overlap::detail
