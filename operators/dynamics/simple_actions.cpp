#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/dynamics/detail/shifted_solutions.hpp>
#include <overlap/operators/dynamics/simple_actions.hpp>
#include <overlap/operators/gauge/detail/action_staples.hpp>

namespace overlap {
namespace {

/// x = (H^2 + shift)^-1 b, and H x.
Field with_image_of_solution(SeaField& field, double shift, const Field& b, double tolerance) {
  const WilsonOperator& h = field.quarks().wilson();
  Field both = h.spinors().make("overlap::topology::solution", 2);
  // With a range of 1 alone, the bound is on the residual.
  detail::for_each_shifted_solution(h, {{shift}, {1 + shift}}, {1, 1}, b, tolerance, HUGE_VAL,
                                    [&](int, const Field& x, const Field&) { copy(both[0], x); });
  h.apply(both[1], both[0]);
  return both;
}

}  // namespace

Field gaussian_noise(const SpinorSpace& spinors, std::uint64_t seed) {
  Field noise = spinors.make("overlap::pseudofermion");
  spinors.fill_random(noise, seed);
  scale(noise, std::sqrt(0.5));
  return noise;
}

void GaugeTerm::add_force(SeaField& field, Gradient& gradient) {
  detail::PaddedLinks links(field.block(), field.links());
  const double factor = -beta_ / field.links().colours();
  const double c1 = rectangle_weight(action_);
  detail::ActionStaples(links.fetch_ghosts(), factor * (1 - 8 * c1), factor * c1)
      .add_all(gradient.of_links(), 1);
}

double TopologyTerm::refresh(SeaField& field, std::uint64_t seed) {
  // H (H + i mu)^-1 on the noise, which is 1 - (mu^2 + i mu H) (H^2 + mu^2)^-1.
  phi_ = gaussian_noise(field.links().spinors(), seed);
  const double of_noise = norm2(phi_);
  Matrix factors(2, 1);
  factors(0, 0) = -mu_ * mu_;
  factors(1, 0) = {0, -mu_};
  add_combinations(phi_, with_image_of_solution(field, mu_ * mu_, phi_, tolerances_.value),
                   factors);
  return of_noise;
}

double TopologyTerm::value(SeaField& field) {
  const Field x = with_image_of_solution(field, 0, phi_, tolerances_.value);
  // The error of x enters this form only squared.
  return norm2(phi_) + mu_ * mu_ * (2 * real_dot(phi_, x[0]) - norm2(x[1]));
}

void TopologyTerm::add_force(SeaField& field, Gradient& gradient) {
  // -2 mu^2 Re (H x, dH x), as the difference of two squares of like size.
  const Field x = with_image_of_solution(field, 0, phi_, tolerances_.force);
  const double ratio = norm(x[1]) / norm(x[0]);
  axpby(x[1], ratio, x[0], 1);
  gradient.add_kernel_term(-mu_ * mu_ / (2 * ratio), x[1]);
  axpby(x[1], -2 * ratio, x[0], 1);
  gradient.add_kernel_term(mu_ * mu_ / (2 * ratio), x[1]);
}

}  // namespace overlap
