#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/dynamics/detail/shifted_solutions.hpp>
#include <overlap/operators/dynamics/overlap_quark.hpp>
#include <overlap/operators/dynamics/simple_actions.hpp>
#include <overlap/solvers/linear/detail/multi_shift_cg.hpp>

namespace overlap {
namespace {

/// The fewest poles for this error, or for that of rounding.
Rational zolotarev_within(Interval range, double error) {
  // The error is about 4 exp(-pi^2 n / ln(4 high / low)).
  const double wanted = std::max(error, 1e-14);
  int poles = std::max(
      1, static_cast<int>(std::log(4 / wanted) * std::log(4 * range.condition()) / (M_PI * M_PI)));
  Rational f = zolotarev(poles, range, false);
  while (f.error > wanted) f = zolotarev(++poles, range, false);
  return f;
}

Field whole_of(const SpinorSpace& spinors, const Field& half, int chirality) {
  Field whole = spinors.make("overlap::pseudofermion");
  spinors.fill_from_half(whole, half, chirality);
  return whole;
}

}  // namespace

OverlapQuark::OverlapQuark(double mass, double heavier, int chirality, ActionTolerances tolerances)
    : mass_(mass), heavier_(heavier), chirality_(chirality), tolerances_(tolerances) {
  if (!(mass > 0 && mass < heavier && heavier <= 1) || std::abs(chirality) != 1)
    throw InputError("a sea quark needs masses with 0 < m < m' <= 1, and a chirality of 1 or -1");
}

Field OverlapQuark::solve_normal(Quarks& quarks, double mass, const Field& b, double tolerance,
                                 const KernelSpectrum* spectrum) const {
  // On one chirality, m / A(m) = (1 + m) D(m)^-1 - 1.
  SolverSettings settings;
  settings.tolerance = tolerance;
  if (spectrum != nullptr) quarks.make_plan(demand_of_solves(settings, {mass}, 1), *spectrum);
  Field x = quarks.solve(b, {mass}, settings).vectors;
  quarks.spinors().chiral_axpby(x, on_chirality(chirality_, -1 / mass), b,
                                on_chirality(chirality_, (1 + mass) / mass));
  return x;
}

double OverlapQuark::refresh(SeaField& field, std::uint64_t seed) {
  const SpinorSpace spinors = field.links().spinors();
  const Field work = gaussian_noise(spinors, seed);
  const Field noise("overlap::pseudofermion", spinors.half_space());
  spinors.take_half(noise, work, chirality_);
  jumps_ = 0;

  // The error of f would shift the action by a share of its size, so it is made negligible.
  // With y = 1 / M, phi is sqrt(y) times the noise, and sqrt(y) = sum_s w_s y / (y + sigma_s). Each
  // of those terms is a constant and a pole in A(m).
  const Rational f = zolotarev_within({mass_ / heavier_, 1}, tolerances_.value / 100);
  const double b = of_one();
  const double a = of_inverse();
  std::vector<double> shifts(f.poles());
  for (int s = 0; s < f.poles(); ++s) shifts[s] = f.shifts[s] * a / (1 + f.shifts[s] * b);
  const OverlapOperator d =
      field.quarks().overlap({tolerances_.value * mass_, 2 / mass_, 1, f.poles() + 5.0});
  const MassiveOverlap<double> massive = accurate(d, mass_);
  const Field x("overlap::pseudofermion::shifted", noise.space(), f.poles());
  const double goal = tolerances_.value * norm(noise);
  const auto normal = [&](const Field& out, const Field& in, double tolerance) {
    massive.apply_normal(out, in, chirality_, work, tolerance * mass_);
  };
  if (!(detail::run_multi_shift_cg(normal, shifts, x, noise, goal, true).second <= goal))
    throw AccuracyError("the heat bath of a sea quark has not converged");
  phi_ = Field("overlap::pseudofermion", noise.space());
  for (int s = 0; s < f.poles(); ++s) {
    const double weight = f.weights[s] / (1 + f.shifts[s] * b);
    axpby(phi_, weight, noise, 1);
    axpby(phi_, -weight * shifts[s], x[s], 1);
  }
  return norm2(noise);
}

double OverlapQuark::value(SeaField& field) {
  Quarks& quarks = field.quarks();
  const SpinorSpace& spinors = quarks.spinors();
  const double of_sign = tolerances_.value / propagator_over_sign_tolerance;
  quarks.overlap({of_sign});
  // The error of x enters 2 (phi, x) - (x, A x) only squared, and divided by m^4.
  const double of_solve = std::max(tolerances_.value, mass_ * mass_ * std::sqrt(of_sign));
  const Field work = solve_normal(quarks, mass_, whole_of(spinors, phi_, chirality_), of_solve);
  const Field x("overlap::pseudofermion::solution", phi_.space(), 2);
  spinors.take_half(x[0], work, chirality_);
  const OverlapOperator d = quarks.overlap({of_sign});
  accurate(d, mass_).apply_normal(x[1], x[0], chirality_, work, of_sign);
  return of_one() * norm2(phi_) + of_inverse() * (2 * real_dot(phi_, x[0]) - real_dot(x[0], x[1])) +
         jumps_;
}

void OverlapQuark::add_force(SeaField& field, Gradient& gradient) {
  Quarks& quarks = field.quarks();
  const Field x =
      solve_normal(quarks, mass_, whole_of(quarks.spinors(), phi_, chirality_), tolerances_.force);
  // dS = weight (x, d sign(H) x).
  const double weight = -0.5 * chirality_ * (heavier_ * heavier_ - mass_ * mass_);
  const KernelSpectrum spectrum = quarks.overlap({tolerances_.force}).sign().spectrum();
  // A slope errs more than a value, and the ends of the range are known to a few percent.
  const Interval range{0.8 * spectrum.found.low, 1.02 * spectrum.found.high};
  const Rational f = zolotarev_within(range, tolerances_.force);
  const HermitianOperator& h = quarks.kernel();
  detail::for_each_shifted_solution(h, f, range, x, tolerances_.force,
                                    quarks.spare_vectors(detail::least_shifted_vectors + 1) - 1,
                                    [&](int s, const Field& solution, const Field& image) {
                                      h.apply(image, solution);
                                      gradient.add_kernel_term(weight * f.weights[s] * f.shifts[s],
                                                               solution);
                                      gradient.add_kernel_term(-weight * f.weights[s], image);
                                    });
}

Jump OverlapQuark::jump_at(const Crossing& crossing) {
  const SpinorSpace& spinors = crossing.quarks.spinors();
  // A(m) gains (1 - m^2) c sign u u^dagger, where u is the mode's part of this chirality.
  const Field u = spinors.make("overlap::crossing::mode");
  spinors.chiral_axpby(u, on_chirality(chirality_), crossing.mode, {0, 0});
  // Their errors stay in phi, and so limit how well the way back undoes this.
  const double tolerance = tolerances_.value / 10;
  const Field w = solve_normal(crossing.quarks, mass_, u, tolerance, &crossing.before);
  const Field z =
      heavier_ < 1 ? solve_normal(crossing.quarks, heavier_, u, tolerance, &crossing.before) : u;

  // By Sherman and Morrison's formula, M^-1 M' = 1 - b z w^dagger.
  const int direction = chirality_ * crossing.sign;
  const double b = of_inverse() / (real_dot(u, w) + direction / (1 - mass_ * mass_));
  const double root = std::sqrt(1 - b * real_dot(w, z));
  const double size = 2 * std::log(root) - direction * std::log(mass_ / heavier_);
  if (!std::isfinite(size))
    throw AccuracyError("the determinant at a crossing is lost in rounding");

  const Field phi = whole_of(spinors, phi_, chirality_);
  Matrix part = inner_products(w, phi);
  part(0, 0) *= b / (root * (1 + root));
  add_combinations(phi, z, part);
  const Field stretched("overlap::pseudofermion", phi_.space());
  spinors.take_half(stretched, phi, chirality_);
  return {size, [this, stretched, size] {
            phi_ = stretched;
            jumps_ += size;
          }};
}

}  // namespace overlap
