// The two-pass algorithm of H. Neuberger, RU-98-49, in its three numbered steps.
// The names are the paper's, but our w_i is H p_i where the paper's is H^2 p_i. So p itself is
// never stored, and r, w and y are all the vectors there are. docs/physics.md has the derivations.
// It fails, through StoppingRule, if max_iterations or rounding keeps it from its tolerance.
#include <algorithm>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap::detail {

void two_pass(const Field& y, const SignProblem& problem, StoppingRule& stop) {
  const CgCoefficients cg =
      first_pass(problem.h, problem.work, problem.norm_b, problem.shifts(), stop);
  const std::vector<double> weights = step_weights(cg, problem.f());
  problem.reload_source();
  second_pass(y, problem.h, problem.work, cg, weights);
  check_ritz_values(cg, problem.recipe);
}

void narrow_iteration(const HermitianOperator& h, const WorkSpace& work, int iteration) {
  h.single_precision()->narrow(work.singles[0], work.doubles[0]);
  if (iteration > 0) h.single_precision()->narrow(work.singles[1], work.doubles[1]);
}

// 1. First pass.

template <class Real>
void cg_iteration(const HermitianOperator& h, const BasicField<Real>& r, const BasicField<Real>& w,
                  CgState& cg) {
  // p_i = r_i + alpha_i p_{i-1}, times H; and beta_i = -rho_i / (p_i, H^2 p_i).
  const double beta =
      -cg.rho / h.sweep(sweep_into(w).h_times(r).plus_old(cg.alpha).returning_norm2());
  // r_{i+1} = r_i + beta_i H^2 p_i, and from its norm rho_{i+1} and alpha_{i+1}.
  cg.advance(beta, h.sweep(sweep_into(r).h_times(w, beta).plus_old(1).returning_norm2()));
}

template void cg_iteration(const HermitianOperator&, const Field&, const Field&, CgState&);
template void cg_iteration(const HermitianOperator&, const SingleField&, const SingleField&,
                           CgState&);

CgCoefficients first_pass(const HermitianOperator& h, const WorkSpace& work, double norm_b,
                          ShiftFactors shifts, StoppingRule& stop) {
  CgState cg(norm_b);
  for (int i = 0; !stop.reached(i, cg.residual(), shifts.error_bound(cg.residual())); ++i) {
    if (stop.switch_to_single()) {
      cg.past.single_from = i;
      narrow_iteration(h, work, i);
    }
    if (i < cg.past.single_from) {
      cg_iteration(h, work.doubles[0], work.doubles[1], cg);
    } else {
      cg_iteration(h, work.singles[0], work.singles[1], cg);
    }
    // The paper stops on |r| alone. Our bound on the error needs zeta from line (A) as well.
    shifts.advance(cg.past.alpha[i], cg.past.beta[i]);
    shifts.drop_converged(cg.residual());
    report_progress("sign function, pass 1", i + 1);
  }
  return cg.past;
}

// 2. Compute zeta from line (A), and R_k from eq. (5).

std::vector<double> residual_weights(const CgCoefficients& cg, const Rational& f) {
  const int iterations = cg.iterations();
  std::vector<double> big_r(iterations + 1);
  std::vector<double> zeta(iterations + 1, 1.0);
  std::vector<double> q(iterations);
  for (int s = 0; s < f.poles(); ++s) {
    // Line (A), as q_i = zeta_{i+1} / zeta_i, up to the point where this shift has converged.
    LineA line;
    int i = 0;
    for (; i < iterations && zeta[i] > negligible_zeta; ++i) {
      q[i] = line.advance(f.shifts[s], cg.alpha[i], cg.beta[i]);
      zeta[i + 1] = zeta[i] * q[i];
    }
    // Eq. (5) is R_k = sum_s w^s zeta_k t_k. Its sum over l becomes the backward recurrence:
    // t_k = -beta_k q_k + alpha_{k+1} q_k^2 t_{k+1}.
    double alpha_times_later_t = 0;
    for (int k = i - 1; k >= 0; --k) {
      const double t = q[k] * (q[k] * alpha_times_later_t - cg.beta[k]);
      big_r[k] += f.weights[s] * zeta[k] * t;
      alpha_times_later_t = cg.alpha[k] * t;
    }
  }
  return big_r;
}

std::vector<double> step_weights(const CgCoefficients& cg, const Rational& f) {
  // H r_k = w_k - alpha_k w_{k-1}, so H sum_k R_k r_k has c_k = R_k - alpha_{k+1} R_{k+1}.
  std::vector<double> c = residual_weights(cg, f);
  c.pop_back();
  for (std::size_t k = 0; k + 1 < c.size(); ++k) c[k] -= cg.alpha[k + 1] * c[k + 1];
  return c;
}

// 3. Second pass.

namespace {

/// Iterations `first` to `end` - 1.
template <class Real>
void repeat_iterations(const BasicField<Real>& y, const HermitianOperator& h,
                       const BasicField<Real>& work, const CgCoefficients& cg,
                       const std::vector<double>& c, int first, int end) {
  const BasicField<Real> r = work[0];
  const BasicField<Real> w = work[1];
  // No step waits for an inner product, so H may take several in one pass through memory.
  Chain<Real> sweeps;
  for (int k = first; k < end; ++k) {
    // p_k = r_k + alpha_k p_{k-1}, times H.
    const Sweep<Real> next_w = sweep_into(w).h_times(r).plus_old(cg.alpha[k]);
    // The paper's x += R_k r_k is y += c_k w_k. Every second step adds two, which
    // halves y's traffic.
    const bool gathers = (end - k) % 2 == 1;
    sweeps.push_back(gathers ? next_w.adding_to(y, c[k], k > first ? c[k - 1] : 0) : next_w);
    // r_{k+1} = r_k + beta_k H^2 p_k.
    if (k + 1 < cg.iterations()) sweeps.push_back(sweep_into(r).h_times(w, cg.beta[k]).plus_old(1));
  }
  h.sweep_chain(sweeps, [&](int done) {
    report_progress("sign function, summing", first + (done + 1) / 2, cg.iterations());
  });
}

}  // namespace

void second_pass(const Field& y, const HermitianOperator& h, const WorkSpace& work,
                 const CgCoefficients& cg, const std::vector<double>& c) {
  const int in_double = std::min(cg.single_from, cg.iterations());
  set_zero(y);
  repeat_iterations(y, h, work.doubles, cg, c, 0, in_double);
  if (in_double == cg.iterations()) return;

  // Not in the paper: the small last terms are summed in single precision.
  narrow_iteration(h, work, in_double);
  const SingleField tail = work.singles[2];
  set_zero(tail);
  repeat_iterations(tail, h, work.singles, cg, c, in_double, cg.iterations());
  h.single_precision()->add_widened(y, tail);
}

}  // namespace overlap::detail
