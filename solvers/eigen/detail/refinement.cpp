#include <algorithm>
#include <cmath>
#include <numeric>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/stall_detector.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>
#include <overlap/solvers/linear/detail/line_a.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

namespace overlap::detail {
namespace {

/// Adds to x the solution of (H^2 - size^2) x = source, to this factor or until it stalls. It
/// works in four vectors, which come as zero.
template <class Real>
void add_solution(const HermitianOperator& h, const Field& x, const Field& source, double size,
                  double factor, int patience, const BasicField<Real>& work) {
  const BasicField<Real> r = work[0];
  const BasicField<Real> w = work[1];
  assign(h, r, source);
  // Conjugate gradient runs on H^2, whose sweeps are fused, and the shifted system follows it.
  copy(work[2], r);
  LineA line;
  StallDetector stall(patience, false);
  for (double rho = norm2(source), alpha = 0, zeta = 1; zeta * std::sqrt(rho) > factor;) {
    if (stall.is_stalled(zeta * std::sqrt(rho))) break;
    const double beta = -rho / h.sweep(sweep_into(w).h_times(r).plus_old(alpha).returning_norm2());
    const double q = line.advance(-size * size, alpha, beta);
    const double next_rho = h.sweep(sweep_into(r).h_times(w, beta).plus_old(1).returning_norm2());
    // The shifted system is not positive, which shows once a lower mode has grown.
    if (!(q > 0 && zeta * q * std::sqrt(next_rho) < 10 * stall.best())) break;
    zeta *= q;
    alpha = next_rho / rho;
    rho = next_rho;
    update_shifts(work[3], work[2], r, {{-beta * zeta, alpha * q}});
  }
  add(h, x, work[3]);
}

/// v - (H + lambda) x has the residual that the solve has left of (H - lambda) v.
template <class Real>
void correct_mode(const HermitianOperator& h, const Field& v, double value, const Modes& guards,
                  double goal, int patience, const Field& work, const BasicField<Real>& of_solve) {
  const Field x = work[0];
  const Field r = work[1];
  copy(r, v);
  const double length =
      std::sqrt(h.sweep(sweep_into(r).h_times(v).plus_old(-value).returning_norm2()));
  scale(r, 1 / length);
  // Deflate the first guess with the guards, which would converge most slowly.
  Matrix parts = inner_products(guards.vectors, r);
  for (int j = 0; j < parts.rows(); ++j) {
    const double gap = guards.values[j] * guards.values[j] - value * value;
    parts(j, 0) *= gap > 0 ? 1 / gap : 0;
  }
  combine(x, guards.vectors, parts);
  const Field image = Field::inside(of_solve, h.space())[0];
  set_zero(image);  // the two precisions may have their padding in different places
  h.apply(image, x);
  axpby(r, value * value, x, 1);
  h.sweep(sweep_into(r).h_times(image, -1).plus_old(1));
  set_zero(of_solve);
  add_solution(h, x, r, value, std::max(goal / length, tuning::gain_of_a_mode_correction), patience,
               of_solve);
  axpby(v, -value * length, x, 1);
  h.sweep(sweep_into(v).h_times(x, -length).plus_old(1));
}

/// Those whose residuals are above the goal.
template <class Real>
void correct_modes(const HermitianOperator& h, const SplitBlock<double>& vectors,
                   const Modes& modes, const Modes& guards, double goal, int patience) {
  const Field work("overlap::low_modes::correction", h.space(), 2);
  const BasicField<Real> of_solve("overlap::low_modes::correction", space_in<Real>(h), 4);
  for (int i = 0; i < modes.size(); ++i) {
    if (modes.residuals[i] <= goal) continue;
    correct_mode(h, vectors[i], modes.values[i], guards, goal, patience, work, of_solve);
    report_progress("refining modes of H", i + 1, modes.size());
  }
}

}  // namespace

Modes diagonalise_within(const HermitianOperator& h, const SplitBlock<double>& vectors) {
  const int count = vectors.columns();
  Matrix projected(count, count);
  Matrix gram(count, count);
  for (int first = 0, width = 0; first < count; first += width) {
    const SplitBlock<double> rest = vectors.slice(first, count - first);
    width = std::min(4, rest.head.columns());
    const Field images("overlap::low_modes::images", h.space(), width);
    h.apply(images, rest.head.slice(0, width));
    for (const auto& [whole, right] :
         {std::pair(&projected, images), {&gram, rest.head.slice(0, width)}}) {
      const Matrix part = inner_products_split(rest, right);
      for (int j = 0; j < width; ++j) {
        for (int i = j; i < part.rows(); ++i) {
          (*whole)(first + j, first + i) = std::conj(part(i, j));
          (*whole)(first + i, first + j) = part(i, j);
        }
      }
    }
  }
  const Eigensystem system = diagonalise(projected, gram);
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::abs(system.values[a]) < std::abs(system.values[b]);
  });
  rotate_split(vectors, columns_of(system.vectors, order));
  Modes modes{vectors.head, {}, {}};
  for (const int i : order) modes.values.push_back(system.values[i]);
  modes.residuals = residuals_of(h, vectors, modes.values);
  return modes;
}

std::vector<double> residuals_of(const HermitianOperator& h, const SplitBlock<double>& vectors,
                                 const std::vector<double>& values) {
  const Field r("overlap::low_modes::residual", h.space());
  std::vector<double> residuals;
  for (int i = 0; i < vectors.columns(); ++i) {
    const Field v = vectors[i];
    copy(r, v);
    residuals.push_back(
        std::sqrt(h.sweep(sweep_into(r).h_times(v).plus_old(-values[i]).returning_norm2())));
  }
  return residuals;
}

void separate_signs(const HermitianOperator& h, const SplitBlock<double>& vectors) {
  const Modes mixed = diagonalise_within(h, vectors);
  const Field image("overlap::low_modes::images", h.space());
  for (int i = 0; i < vectors.columns(); ++i) {
    // H + lambda takes out the other sign, but magnifies all other errors.
    const double size = std::hypot(mixed.values[i], mixed.residuals[i]);
    if (!(size > 0 && mixed.residuals[i] > 1e-5 * size)) continue;
    h.apply(image, vectors[i]);
    axpby(vectors[i], std::copysign(0.5 / size, mixed.values[i]), image, 0.5);
  }
}

Modes refine_modes(const HermitianOperator& h, const SplitBlock<double>& vectors,
                   const Modes& guards, const Refinement& refinement) {
  // The residual that rounding leaves in any case.
  const double floor = 0x1p-53 * refinement.upper;
  for (StallDetector stall(2, false);;) {
    Modes modes = diagonalise_within(h, vectors);
    const double worst = modes.worst_residual(modes.size());
    const double goal = refinement.goal.at(modes.values.back());
    if (worst <= goal || stall.is_stalled(worst)) return modes;
    if (worst < 1000 * floor && stall.steps_without_gain() > 0) return modes;

    // The next diagonalisation mixes the errors of close modes, so each goes a little further.
    const auto correct = refinement.uses_single ? correct_modes<float> : correct_modes<double>;
    correct(h, vectors, modes, guards, std::max(0.7 * goal, floor), refinement.patience);
  }
}

}  // namespace overlap::detail
