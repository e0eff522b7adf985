#pragma once

#include <algorithm>
#include <optional>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/operators/kernel/wilson.hpp>
#include <overlap/operators/overlap/inner/inner_solver.hpp>
#include <overlap/solvers/detail/chebyshev_recurrence.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/tuning.hpp>

// The inverse of a Wilson operator as a preconditioner for D(m) (J. Brannick et al.,
// arXiv:1410.7170). Let M = 1 - D_W be the hopping term, whose eigenvalues reach up to `edge`. Near
// its origin D(0) is (edge - M) / 2 (edge - 1), and far from there it is about 1. So
//
//     1 / D(m) ~ 1/2 + 2 (edge - 1) / (1 - m) / (pole - M),
//     pole = edge + 2 (edge - 1) m / (1 - m).
//
// The last factor is a damped Chebyshev series on an ellipse that holds the spectrum of M. It takes
// no inner product and cannot fail, but on rough links it is a poor likeness of 1 / D.
//
// If M only joins even sites with odd ones, x = b / (pole - M) takes half as many sweeps (T.
// DeGrand and P. Rossi, Comput. Phys. Commun. 60, 211):
//
//     x_even = (pole b_even + M b_odd) / (pole^2 - M^2),      x_odd = (b_odd + M x_even) / pole.
//
// There pole / (pole^2 - M^2) is the even terms of the same series.
namespace overlap {

/// Centred on 0, with both points on the real axis. The critical kappa is kappa / edge.
struct HoppingEllipse {
  double focus, edge;
};

namespace detail {

/// By how much T_k(x / focus) grows with each k.
inline double growth_at(double x, double focus) {
  return (x + std::sqrt(x * x - focus * focus)) / focus;
}

inline double pole_at(double mass, double edge) {
  return edge + 2 * (edge - 1) * mass / (1 - mass);
}

/// The edge of the least ellipse with this focus, from how fast T_k(M / focus) makes a vector grow.
template <class Real>
double edge_of_ellipse(const WilsonOperator& h, double focus, const BasicField<Real>& work) {
  // The vector is normalised between the stages, and has settled in the last two.
  constexpr int stages = 6;
  constexpr int measured_stages = 2;
  constexpr int steps = 10;
  const auto hopping = [&](const Chain<Real>& chain) { h.sweep_hopping_chain(chain); };
  BasicField<Real> newer = work[0];
  BasicField<Real> older = work[1];
  randomize(h, newer, 1);
  run_recurrence(hopping, {chebyshev_step(0, focus)}, newer, older);
  double rate = 0;
  for (int stage = 0; stage < stages; ++stage) {
    scale(work, 1 / column_norms(newer)[0]);
    run_recurrence(hopping, std::vector(steps, chebyshev_step(1, focus)), newer, older);
    if (stage >= stages - measured_stages)
      rate += std::log(column_norms(newer)[0]) / (measured_stages * steps);
  }
  return focus * std::cosh(rate);
}

/// 1 / (pole - M) is `first` + sum_k w_k v_{k+1}, for the recurrence of these steps.
struct WilsonSeries {
  double pole, first;
  std::vector<RecurrenceStep> steps;

  WilsonSeries(HoppingEllipse ellipse, double mass, int degree)
      : pole(pole_at(mass, ellipse.edge)),
        first(1 / std::sqrt(pole * pole - ellipse.focus * ellipse.focus)) {
    // Each T_k is kept divided by its growth on the ellipse, so that no float overflows.
    const double growth = growth_at(ellipse.edge, ellipse.focus);
    for (int k = 1; k <= degree; ++k) {
      // The series is cut off softly, or it would ring.
      const double window = 1 - std::pow(k / (degree + 1.0), 3);
      const double weight =
          2 * first * window * std::pow(growth / growth_at(pole, ellipse.focus), k);
      steps.push_back(chebyshev_step(k - 1, ellipse.focus, weight, growth));
    }
  }

  /// x = b / (pole - M), in two vectors of work space.
  template <class Real>
  void apply(const WilsonOperator& h, const BasicField<Real>& x, const BasicField<Real>& b,
             const BasicField<Real>& work) const {
    BasicField<Real> newer = work[0];
    BasicField<Real> older = work[1];
    copy(newer, b);
    axpby(x, first, b, 0);
    run_recurrence([&](const Chain<Real>& chain) { h.sweep_hopping_chain(chain); }, steps, newer,
                   older, x);
  }

  /// The same for an even degree. One vector v holds the v_k of both parities.
  template <class Real>
  void apply_in_halves(const WilsonOperator& h, const BasicField<Real>& x,
                       const BasicField<Real>& b, const BasicField<Real>& v) const {
    copy(v, b);
    copy(x, b);
    // x_odd keeps b_odd until the end, and x_even trades b_even for the first term.
    Chain<Real> chain{sweep_into(v).h_times(v, 1 / pole).plus_old(1).adding_to(x, first, -1)};
    const auto count = static_cast<int>(steps.size());
    for (int k = 0; k < count; ++k) {
      const Sweep<Real> next = sweep_into(v).h_times(v, steps[k].a).plus_old(steps[k].b);
      // Every second even term also adds the one that it overwrites.
      const bool adds = (count - 1 - k) % 4 == 0;
      chain.push_back(adds ? next.adding_to(x, steps[k].w, k >= 2 ? steps[k - 2].w : 0) : next);
    }
    chain.push_back(sweep_into(x).h_times(x, 1 / pole).plus_old(1 / pole));
    h.sweep_hopping_halves(chain);
  }
};

}  // namespace detail

/// Takes two vectors and some 300 sweeps. Nothing if kappa is not above its critical value, as D
/// then has no light mode.
template <class Real>
std::optional<HoppingEllipse> measure_ellipse(const WilsonOperator& h) {
  const BasicField<Real> work("overlap::wilson_preconditioner", detail::space_in<Real>(h), 2);
  // The free field's edge is 2 d kappa, and the roughest links halve it, so this is nearly a
  // circle.
  const double small = 0.6 * h.gauge().lattice().dimensions() * std::abs(h.parameters().kappa);
  const double radius = detail::edge_of_ellipse(h, small, work);
  if (!(radius > 1.01 && std::isfinite(radius))) return std::nullopt;

  // A thin ellipse needs a lower degree. But one that is too thin must grow long to hold the sides
  // of the spectrum, and then misses its end. So bisect for the largest focus that does not.
  HoppingEllipse best{small, radius};
  double low = 0.6 * radius;
  double high = radius;
  for (int trial = 0; trial < 4; ++trial) {
    const double focus = (low + high) / 2;
    const double edge = detail::edge_of_ellipse(h, focus, work);
    const bool fits = edge - radius <= tuning::overshoot_of_ellipse * (radius - 1);
    (fits ? low : high) = focus;
    if (fits) best = {focus, std::max(edge, radius)};
  }
  return best;
}

/// If a coarse space takes care of the lowest modes, a lighter mass than this does not pay.
inline double least_wilson_mass(const WilsonOperator& h, HoppingEllipse ellipse) {
  const double free_edge = 2 * h.gauge().lattice().dimensions() * std::abs(h.parameters().kappa);
  const double additive_mass = (free_edge - ellipse.edge) / (2 * (ellipse.edge - 1));
  return std::clamp(tuning::scatter_of_real_modes * additive_mass, 0.0,
                    tuning::heaviest_wilson_mass);
}

/// What the preconditioner takes for each unit of its degree.
template <class Real>
double sweeps_per_wilson_degree(const WilsonOperator& h) {
  return h.has_half_sweeps<Real>() ? 0.5 : 1;
}

/// The best degree at a mass below 1, if a product with D takes so many sweeps.
inline int wilson_degree(HoppingEllipse ellipse, double mass, double sweeps_of_a_product) {
  const auto [focus, edge] = ellipse;
  const double decay = std::log(detail::growth_at(detail::pole_at(mass, edge), focus) /
                                detail::growth_at(edge, focus));
  return static_cast<int>(std::max(2.0, std::min(tuning::decay_of_wilson_series / decay,
                                                 tuning::most_wilson_share * sweeps_of_a_product)));
}

/// It refers to H, holds up to two vectors, and takes `degree` sweeps, or about half as many.
/// Throws InputError unless the degree is 1 or more and the mass is from 0 to below 1.
template <class Real>
Preconditioner<Real> wilson_preconditioner(const WilsonOperator& h, HoppingEllipse ellipse,
                                           double mass, int degree) {
  if (degree < 1 || !(mass >= 0 && mass < 1))
    throw InputError(
        "the Wilson preconditioner needs a degree from 1, and a mass from 0 to below 1");
  const bool in_halves = h.has_half_sweeps<Real>();
  const detail::WilsonSeries series(ellipse, mass, in_halves ? degree + degree % 2 : degree);
  const BasicField<Real> work("overlap::wilson_preconditioner", detail::space_in<Real>(h),
                              in_halves ? 1 : 2);
  return [=, held = detail::Held<HermitianOperator>(h, "the H of this preconditioner")](
             const BasicField<Real>& out, const BasicField<Real>& in) {
    const auto& wilson = static_cast<const WilsonOperator&>(held.get());
    in_halves ? series.apply_in_halves(wilson, out, in, work) : series.apply(wilson, out, in, work);
    axpby(out, 0.5, in, 2 * (ellipse.edge - 1) / (1 - mass));
  };
}

}  // namespace overlap
