#include <algorithm>
#include <cmath>
#include <utility>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/operators/overlap/detail/solver/wilson_inverse.hpp>
#include <overlap/solvers/detail/precision.hpp>

namespace overlap::detail {
namespace {

/// A thin ellipse needs a lower degree, but one that is too thin must grow long to hold the sides
/// of the spectrum, and then misses its end. It may pass that by this share of edge - 1.
constexpr double allowed_overshoot = 0.1;

/// By how much T_k(x / focus) grows with each k.
double growth_at(double x, double focus) { return (x + std::sqrt(x * x - focus * focus)) / focus; }

/// The edge of the least ellipse with this focus, from how fast T_k(M / focus) makes a vector grow.
template <class Real>
double edge_of_ellipse(const WilsonOperator& h, double focus, const BasicField<Real>& work) {
  constexpr int stages = 6;
  constexpr int steps = 10;
  constexpr int measured_stages = 2;
  BasicField<Real> older = work[0];
  BasicField<Real> newer = work[1];
  randomize(h, older, 1);
  h.sweep_hopping(sweep_into(newer).h_times(older, 1 / focus));
  double rate = 0;
  for (int stage = 0; stage < stages; ++stage) {
    scale(work, 1 / column_norms(newer)[0]);
    for (int k = 0; k < steps; ++k) {
      h.sweep_hopping(sweep_into(older).h_times(newer, 2 / focus).plus_old(-1));
      std::swap(older, newer);
    }
    if (stage >= stages - measured_stages)
      rate += std::log(column_norms(newer)[0]) / (measured_stages * steps);
  }
  return focus * std::cosh(rate);
}

}  // namespace

template <class Real>
std::optional<WilsonInverse> WilsonInverse::fitted_to(const WilsonOperator& h) {
  const BasicField<Real> work("overlap::wilson_inverse::work", space_in<Real>(h), 2);
  // That of the free field is 2 d kappa, and the roughest links about halve it.
  const double free_edge = 2 * h.gauge().lattice().dimensions() * std::abs(h.parameters().kappa);
  WilsonInverse best(h, 0.3 * free_edge, edge_of_ellipse(h, 0.3 * free_edge, work));
  const double round = best.edge_;
  if (!(round > 1.01 && std::isfinite(round))) return std::nullopt;
  double low = 0.6 * round;
  double high = round;
  for (int trial = 0; trial < 4; ++trial) {
    const double focus = (low + high) / 2;
    const double edge = edge_of_ellipse(h, focus, work);
    const bool fits = edge - round <= allowed_overshoot * (round - 1);
    (fits ? low : high) = focus;
    if (fits) best = {h, focus, std::max(edge, round)};
  }
  return best;
}

int WilsonInverse::degree_for(double mass, double sweeps_of_a_product) const {
  // D differs from the Wilson operator too much to gain from terms that have fallen to a tenth.
  const double decay = std::log(growth_at(pole_for(mass), focus_) / growth_at(edge_, focus_));
  const double degree = 1 / std::max(decay / 2.5, 1 / (0.6 * sweeps_of_a_product));
  return std::max(2, static_cast<int>(degree));
}

template <class Real>
void WilsonInverse::apply(const BasicField<Real>& out, const BasicField<Real>& in, double mass,
                          int degree, const BasicField<Real>& work) const {
  const double pole = pole_for(mass);
  const double residue = 2 * (edge_ - 1) / (1 - mass) / std::sqrt(pole * pole - focus_ * focus_);
  // Each T_k is kept divided by its growth on the ellipse, so that no float overflows.
  const double growth = growth_at(edge_, focus_);
  const auto weight = [&](int k) {
    // The series is cut off softly, or it would ring.
    const double window = 1 - std::pow(k / (degree + 1.0), 3);
    return residue * (k > 0 ? 2 : 1) * window * std::pow(growth / growth_at(pole, focus_), k);
  };
  BasicField<Real> newer = work[0];
  BasicField<Real> older = work[1];
  copy(newer, in);
  axpby(out, 0.5 + weight(0), in, 0);
  for (int k = 1; k <= degree; ++k) {
    h_->sweep_hopping(sweep_into(older)
                          .h_times(newer, (k > 1 ? 2 : 1) / (focus_ * growth))
                          .plus_old(k > 1 ? -1 / (growth * growth) : 0)
                          .adding_to(out, weight(k), 0));
    std::swap(older, newer);
  }
}

template std::optional<WilsonInverse> WilsonInverse::fitted_to<double>(const WilsonOperator&);
template std::optional<WilsonInverse> WilsonInverse::fitted_to<float>(const WilsonOperator&);
template void WilsonInverse::apply(const Field&, const Field&, double, int, const Field&) const;
template void WilsonInverse::apply(const SingleField&, const SingleField&, double, int,
                                   const SingleField&) const;

}  // namespace overlap::detail
