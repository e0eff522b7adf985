#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/operators/overlap/detail/solver/iterate.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>

namespace overlap::detail {
namespace {

/// Of the few sums that make D x, or add to S, relative to their terms.
constexpr double rounding_of_sums = 4 * 0x1p-53;
/// Shares of the wanted bound: for the error of one correction, for that of computing r anew, and
/// for the accumulated error at which that is done. So six corrections fit without it.
constexpr double share_of_a_correction = 0.1;
constexpr double share_of_a_residual = 0.2;
constexpr double most_sign_error = 0.6;
/// What is asked for stays this far below what is needed, so that a near miss costs no cycle.
constexpr double margin = 0.8;

}  // namespace

Iterate::Iterate(AccurateSign& sign, double mass, std::function<void(const Field&)> fill,
                 Wanted wanted)
    : sign_(&sign),
      d_(sign.at(mass)),
      fill_(std::move(fill)),
      wanted_(std::move(wanted)),
      s_("overlap::solver::solution", d_.space()),
      r_("overlap::solver::residual", d_.space()) {
  fill_(r_);
  norm_b_ = norm_r_ = norm(r_);
  wanted_bound_ = std::min(wanted_.tolerance, wanted_.expected) * norm_b_;
  if (mass < 1) return;
  // D(1) is 1.
  std::swap(s_, r_);
  norm_r_ = 0;
}

Defect Iterate::defect(double most_gain) {
  const double wanted_r =
      margin * (wanted_bound_ - sign_error_ - share_of_a_correction * reducible());
  return {inner_tolerance(norm_r_, wanted_r, most_gain), [this](const Field& r) { copy(r, r_); },
          [this](const Field& x, int chirality) { correct(x, chirality); }};
}

void Iterate::correct(const Field& x, int chirality) {
  // The bound must not rest on the inner solver's word.
  if (chirality != 0) d_.overlap().spinors().chiral_axpby(x, on_chirality(chirality), x, {0, 0});
  const double length = norm(x);
  if (!(length > 0 && length < 1e150)) return;
  // At a tiny mass x can be so long that the error of the plan would swamp its product.
  if (chirality == 0) tighten_for(length);
  const Field product("overlap::solver::work", d_.space());
  // For a chiral x, the error of the product enters S and r alike, and leaves no more between them.
  const double error = multiply(product, x, share_of_a_correction);
  // S += t x leaves the least residual, and S += t D^dagger x the least error.
  const double t = real_dot(chirality == 0 ? product : x, r_) / norm2(product);
  if (!std::isfinite(t)) return;
  if (chirality != 0) d_.make_adjoint_and_normal(product, x, chirality);
  // Conjugate gradient has seen to that already, so t only guards against a bad proposal.
  const double step = chirality != 0 && std::abs(t - 1) < 0.3 ? 1 : t;
  axpby(s_, step, chirality == 0 ? x : product, 1);
  axpby(r_, -step, chirality == 0 ? product : x, 1);
  sign_error_ += std::abs(step) * error + rounding_of_sums * (norm(s_) + norm_r_);
  norm_r_ = norm(r_);
  // With too few poles, D D^dagger does not keep the chirality.
  if (!d_.overlap().sign().has_enough_poles()) recompute_residual();
}

double Iterate::multiply(const Field& product, const Field& x, double share) const {
  const double length = norm(x);
  if (!d_.overlap().sign().has_enough_poles()) {
    d_.apply(product, x);
    return rounding_of_sums * length;
  }
  const double tolerance = std::min(0.05 * (1 - d_.mass()), share * reducible() / length);
  return (d_.apply(product, x, tolerance) + rounding_of_sums) * length;
}

void Iterate::recompute_residual() {
  const Field product("overlap::solver::work", d_.space());
  sign_error_ = multiply(product, s_, share_of_a_residual);
  fill_(r_);
  axpby(r_, -1, product, 1);
  norm_r_ = norm(r_);
}

double Iterate::bound_on(const OverlapOperator& other) const {
  const Field work("overlap::solver::work", d_.space(), 2);
  const double error = accurate(other, d_.mass()).apply(work[0], s_);
  fill_(work[1]);
  axpby(work[1], -1, work[0], 1);
  return norm(work[1]) + (error + rounding_of_sums) * norm(s_);
}

bool Iterate::is_done() {
  for (;;) {
    if (bound() <= wanted_bound_) {
      if (least_error_ > 0 || !d_.overlap().sign().has_enough_poles()) return true;
      const double needed = wanted_.for_solution(s_, norm_b_);
      if (!(needed < bound())) return true;
      // A solution that is mostly noise asks for too little, so it is asked again afterwards.
      wanted_bound_ = 0.9 * std::max(needed, 0x1p-53 * norm_b_);
    }
    const double before = wanted_bound_;
    limit_sign_error();
    if (bound() > wanted_bound_) return false;
    if (wanted_bound_ > before) return true;
  }
}

void Iterate::tighten_for(double length) {
  const double weight = (1 - d_.mass()) / 2 * length;
  if (weight * finest_tolerance() > margin * most_sign_error * wanted_bound_ ||
      sign_->finest().sign().settings().stop == Stop::residual)
    sign_->tighten(share_of_a_residual * wanted_bound_ / weight);
  if (weight * finest_tolerance() > wanted_.tolerance * norm_b_) is_too_long_ = true;
}

void Iterate::limit_sign_error() {
  const auto is_small = [&] { return sign_error_ - least_error_ <= most_sign_error * reducible(); };
  if (is_small()) return;
  tighten_for(norm(s_));
  recompute_residual();
  if (is_small()) return;
  // Rounding allows no better. Settle for twice its error, but keep the tolerance if that is in
  // reach.
  least_error_ = sign_error_;
  const double needed = wanted_.tolerance * norm_b_;
  wanted_bound_ = sign_error_ < 0.9 * needed ? std::min(needed, 2 * sign_error_) : 2 * sign_error_;
}

}  // namespace overlap::detail
