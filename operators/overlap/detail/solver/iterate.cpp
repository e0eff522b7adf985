#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/overlap/detail/solver/iterate.hpp>

namespace overlap::detail {
namespace {

/// Of the few sums that make D x, or add to S, relative to their terms.
constexpr double rounding_of_sums = 4 * 0x1p-53;
/// With more slack than this share of its aim, a solve would have to go much further than that.
constexpr double most_slack = 0.6;
constexpr double share_of_a_measurement = 0.2;

}  // namespace

Iterate::Iterate(SolverParts& parts, double mass, std::function<void(const Field&)> fill)
    : parts_(&parts),
      mass_(mass),
      fill_(std::move(fill)),
      s_(parts.d.spinors().make("overlap::solver::solution")),
      r_(parts.d.spinors().make("overlap::solver::residual")) {
  fill_(r_);
  norm_b_ = norm_r_ = norm(r_);
  if (mass < 1) return;
  // D(1) is 1.
  std::swap(s_, r_);
  norm_r_ = 0;
}

double Iterate::sign_of(const Field& x, double share) {
  const double length = norm(x);
  const double weight = (1 - mass_) / 2 * length;
  if (!parts_->d.sign().has_enough_poles()) {
    parts_->d.apply_sign(parts_->work[1], x);
    return rounding_of_sums * length;
  }
  const double tolerance = std::min(0.1, share * spare() / weight);
  return weight * parts_->sign.apply(parts_->work[1], x, tolerance) + rounding_of_sums * length;
}

void Iterate::complete_product(const Field& x) const {
  parts_->d.spinors().chiral_axpby(parts_->work[1], {(1 + mass_) / 2, (1 + mass_) / 2}, x,
                                   {(1 - mass_) / 2, (mass_ - 1) / 2});
}

void Iterate::note_step(double slack) {
  slack_ += slack + rounding_of_sums * (norm(s_) + norm_r_);
  norm_r_ = norm(r_);
}

void Iterate::step() {
  const Field x = parts_->work[0];
  const Field product = parts_->work[1];
  if (!(norm(x) < 1e150)) return;
  const double slack = sign_of(x, share_of_a_step);
  complete_product(x);
  const double t = real_dot(product, r_) / norm2(product);
  if (!std::isfinite(t)) return;
  axpby(s_, t, x, 1);
  axpby(r_, -t, product, 1);
  note_step(std::abs(t) * slack);
}

void Iterate::step_normal(int chirality) {
  const Field z = parts_->work[0];
  const Field product = parts_->work[1];
  if (!(norm(z) < 1e150)) return;
  // An error e of the product enters S and r alike, and leaves (1 - m) |e| / 2 between them.
  const double slack = sign_of(z, share_of_a_step);
  const double m = mass_;
  const double of_z = (1 + m * m) / 2;
  const double of_product = chirality * (1 - m * m) / 2;
  double t = real_dot(z, r_) / (of_z * norm2(z) + of_product * real_dot(z, product));
  if (!(t > 0 && std::isfinite(t))) return;
  // The sum above cancels, and so can only tell a bad proposal.
  if (std::abs(t - 1) < 0.3) t = 1;
  axpby(s_, t * (1 + m) / 2, z, 1);
  axpby(s_, t * chirality * (1 - m) / 2, product, 1);
  axpby(r_, -t * of_z, z, 1);
  parts_->d.spinors().chiral_axpby(r_, on_chirality(chirality, -t * of_product), product, {1, 1});
  note_step(t * slack);
}

void Iterate::measure() {
  slack_ = sign_of(s_, share_of_a_measurement);
  complete_product(s_);
  fill_(r_);
  axpby(r_, -1, parts_->work[1], 1);
  norm_r_ = norm(r_);
}

double Iterate::bound_on(const OverlapOperator& judge) const {
  const double error = judge.apply_sign(parts_->work[1], s_);
  complete_product(s_);
  fill_(parts_->work[0]);
  axpby(parts_->work[0], -1, parts_->work[1], 1);
  return norm(parts_->work[0]) + ((1 - mass_) / 2 * error + rounding_of_sums) * norm(s_);
}

void Iterate::aim_at(double bound) {
  aim_ = bound;
  floor_ = 0;
}

void Iterate::make_room(double needed, double held) {
  if (slack_ - floor_ <= most_slack * spare()) return;
  const double weight = (1 - mass_) / 2 * norm(s_);
  const SignSettings& finest = parts_->sign.finest().sign().settings();
  if (weight * finest.tolerance > 0.8 * most_slack * aim_ || finest.stop == Stop::residual)
    parts_->tighten(share_of_a_measurement * aim_ / weight, held);
  measure();
  if (slack_ - floor_ <= most_slack * spare()) return;
  floor_ = slack_;
  aim_ = slack_ < 0.9 * needed ? std::min(needed, 2 * slack_) : 2 * slack_;
}

}  // namespace overlap::detail
