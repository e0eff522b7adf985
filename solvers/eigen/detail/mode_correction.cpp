#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/eigen/detail/mode_correction.hpp>
#include <overlap/solvers/linear/detail/line_a.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>

namespace overlap::detail {
namespace {

/// Rounding in single precision lets one correction gain about this.
constexpr double most_gain_of_a_correction = 3e-5;

}  // namespace

template <class Real>
ModeCorrection<Real>::ModeCorrection(const HermitianOperator& h, const Guards<Real>& guards,
                                     int patience)
    : h_(h),
      guards_(guards),
      patience_(patience),
      scratch_("overlap::low_modes::residual", h.space(), 2),
      x_("overlap::low_modes::correction", space_in<Real>(h)),
      r_("overlap::low_modes::correction", space_in<Real>(h)),
      w_("overlap::low_modes::correction", space_in<Real>(h)),
      p_("overlap::low_modes::correction", space_in<Real>(h)) {}

template <class Real>
typename ModeCorrection<Real>::Quality ModeCorrection<Real>::measure(const Field& v) const {
  const Field residual = scratch_[0];
  h_.apply(residual, v);
  const double value = real_dot(v, residual) / norm2(v);
  axpby(residual, -value, v, 1);
  return {value, norm(residual)};
}

/// Where the wanted modes cut through a pair +-lambda, a vector mixes both signs. H + lambda takes
/// out one of them, but magnifies all other errors.
template <class Real>
typename ModeCorrection<Real>::Quality ModeCorrection<Real>::purified(const Field& v,
                                                                      double allowed_growth) const {
  const Quality mixed = measure(v);
  const double size = std::copysign(std::hypot(mixed.value, mixed.residual), mixed.value);
  if (size == 0) return mixed;
  const Field pure = scratch_[1];
  copy(pure, scratch_[0]);
  axpby(pure, 1 + mixed.value / size, v, 1 / size);
  scale(pure, 1 / norm(pure));
  const Quality quality = measure(pure);
  if (!(quality.residual < allowed_growth * mixed.residual)) return measure(v);
  copy(v, pure);
  return quality;
}

template <class Real>
bool ModeCorrection<Real>::solve(const Field& source, double size, double factor) const {
  const double shift = size * size;
  assign(h_, r_, source);
  // The guards take their share at once, which would converge most slowly.
  Matrix parts = inner_products(guards_.vectors, r_);
  for (int j = 0; j < parts.rows(); ++j) {
    const double gap = guards_.sizes[j] * guards_.sizes[j] - shift;
    parts(j, 0) *= gap > 1e-3 * shift ? 1 / gap : 0;
  }
  combine(x_, guards_.vectors, parts);
  h_.sweep(sweep_into(w_).h_times(x_));
  axpby(r_, shift, x_, 1);
  double rho = h_.sweep(sweep_into(r_).h_times(w_, -1).plus_old(1).returning_norm2());

  // Conjugate gradient runs on H^2, whose sweeps are fused, and the shifted system follows it.
  copy(p_, r_);
  double alpha = 0;
  LineA line;
  double zeta = 1;
  double best = HUGE_VAL;
  double rho_when_clean = rho;
  for (int i = 0, best_at = 0; i - best_at < patience_; ++i) {
    const double residual = zeta * std::sqrt(rho);
    if (residual <= factor) return true;
    if (residual < best / 2) {
      best = residual;
      best_at = i;
    }
    // Rounding leaves some of the wanted modes in r, and the iteration hardly damps the lower ones.
    if (rho < 1e-9 * rho_when_clean) {
      for (const auto& x : {r_, w_}) project_out<Real>(x, {guards_.wanted, {}});
      rho_when_clean = rho;
    }
    const double beta =
        -rho / h_.sweep(sweep_into(w_).h_times(r_).plus_old(alpha).returning_norm2());
    const double q = line.advance(-shift, alpha, beta);
    const double next_rho =
        h_.sweep(sweep_into(r_).h_times(w_, beta).plus_old(1).returning_norm2());
    // The shifted system is not positive, which shows once a lower mode has grown.
    if (!(q > 0 && zeta * q * std::sqrt(next_rho) < 10 * best)) break;
    zeta *= q;
    alpha = next_rho / rho;
    rho = next_rho;
    update_shifts(x_, p_, r_, {{-beta * zeta, alpha * q}});
  }
  return false;
}

template <class Real>
void ModeCorrection<Real>::improve(const Field& v, double goal) const {
  if (correct(v, purified(v, 0.5), goal)) return;
  // A mode of the opposite sign and nearly the same size stalls the solve. Taking it out first is
  // worth a larger residual, since the solve soon mends that.
  if (!correct(v, purified(v, 30), goal)) correct_size(v);
}

template <class Real>
bool ModeCorrection<Real>::correct(const Field& v, Quality quality, double goal) const {
  if (quality.residual <= goal) return true;
  // Equal gains in as few corrections as it takes.
  const double wanted = goal / quality.residual;
  const double factor =
      std::pow(wanted, 1 / std::ceil(std::log(wanted) / std::log(most_gain_of_a_correction)));
  // v - (H + lambda) x has the residual that the solve has left of (H - lambda) v.
  scale(scratch_[0], 1 / quality.residual);
  const bool solved = solve(scratch_[0], quality.value, factor);
  copy(w_, x_);
  h_.sweep(
      sweep_into(w_).h_times(x_, -quality.residual).plus_old(-quality.residual * quality.value));
  add(h_, v, w_);
  return solved;
}

/// A part of the opposite sign stalls the solve for H, but does not show in the residual for H^2.
/// Once that is small, purified() can take the part out.
template <class Real>
void ModeCorrection<Real>::correct_size(const Field& v) const {
  const Field image = scratch_[1];
  const Field residual = scratch_[0];
  const double size2 = h_.sweep(sweep_into(image).h_times(v).returning_norm2()) / norm2(v);
  copy(residual, v);
  const double length =
      std::sqrt(h_.sweep(sweep_into(residual).h_times(image).plus_old(-size2).returning_norm2()));
  if (length == 0) return;
  scale(residual, 1 / length);
  solve(residual, std::sqrt(size2), most_gain_of_a_correction);
  scale(x_, -length);
  add(h_, v, x_);
}

template class ModeCorrection<double>;
template class ModeCorrection<float>;

}  // namespace overlap::detail
