#pragma once

#include <algorithm>
#include <cmath>
#include <map>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/solvers/approximation/sign_polynomial.hpp>
#include <overlap/solvers/detail/chebyshev_recurrence.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap::detail {

/// sign(H) for inner solvers, on vectors of either precision and without an error bound. If the
/// plan is a polynomial, this is a nearly minimax one of lower degree, sum_k c_k T_{2k+1}(H / |H|).
/// Any other plan does the work itself. Each call takes the same plan, and uses its work space.
template <class Real>
class SloppySign {
 public:
  using Vectors = BasicField<Real>;

  explicit SloppySign(const SignFunction& plan) {
    const Field& modes = plan.spectrum().deflated.vectors;
    if constexpr (std::is_same_v<Real, double>) {
      modes_ = modes;
    } else if (is_polynomial(plan)) {
      modes_ = {"overlap::sloppy_sign::modes", space_in<Real>(plan.kernel()), modes.columns()};
      for (int i = 0; i < modes.columns(); ++i) assign(plan.kernel(), modes_[i], modes[i]);
    } else {
      widened_ = {"overlap::sloppy_sign::widened", plan.space(), plan.settings().block};
    }
  }

  /// What the constructor allocates.
  static double vectors(const SignFunction& plan) {
    if (std::is_same_v<Real, double>) return 0;
    return is_polynomial(plan) ? 0.5 * plan.settings().deflate : plan.settings().block;
  }

  /// Of a polynomial whose range begins above so many modes.
  struct Shape {
    int modes, terms;
    Interval range;
  };

  /// A loose polynomial is so short that the higher modes cost more than they save.
  static Shape cheapest_shape(const SignFunction& plan, double tolerance) {
    const KernelSpectrum& spectrum = plan.spectrum();
    const std::vector<double>& values = spectrum.deflated.values;
    const auto all = static_cast<int>(values.size());
    const double least_error = roundoff_in<Real>(plan.kernel()) * spectrum.remaining.condition();
    const auto cost_of = [](const Shape& shape) {
      return 2 * shape.terms + tuning::sweeps_of_a_sloppy_mode * shape.modes;
    };
    Shape best{};
    for (int modes = all; modes >= 0; --modes) {
      Interval range = spectrum.remaining;
      if (modes < all) range.low = std::min(range.low, below_a_mode * std::abs(values[modes]));
      // A polynomial whose degree is below the condition does not rise to 1 at the lower end.
      if (modes < all && range.condition() > cost_of(best)) break;
      const Shape shape{modes,
                        sign_polynomial_terms(range, std::max(tolerance, least_error),
                                              tuning::tilt_of_sloppy_sign),
                        range};
      if (modes == all || cost_of(shape) < cost_of(best)) best = shape;
    }
    return best;
  }

  /// x = sign(H) x for each column, off by about `tolerance` |x|.
  void apply(const SignFunction& plan, const Vectors& x, double tolerance) {
    const int block = plan.settings().block;
    for (int first = 0; first < x.columns(); first += block) {
      const Vectors part = x.slice(first, std::min(block, x.columns() - first));
      is_polynomial(plan) ? apply_polynomial(plan, part, tolerance)
                          : apply_plan(plan, part, tolerance);
    }
  }

 private:
  static bool is_polynomial(const SignFunction& plan) {
    return plan.settings().method == Method::chebyshev;
  }

  void apply_plan(const SignFunction& plan, const Vectors& x, double tolerance) const {
    if constexpr (std::is_same_v<Real, double>) {
      plan.apply(x, x, tolerance);
    } else {
      const Field wide = widened_.slice(0, x.columns());
      set_zero(wide);
      for (int i = 0; i < x.columns(); ++i) add(plan.kernel(), wide[i], x[i]);
      plan.apply(wide, wide, tolerance);
      for (int i = 0; i < x.columns(); ++i) assign(plan.kernel(), x[i], wide[i]);
    }
  }

  void apply_polynomial(const SignFunction& plan, const Vectors& x, double tolerance) {
    const HermitianOperator& h = plan.kernel();
    const auto [count, terms, range] = cheapest_shape(plan, tolerance);
    std::vector<double>& c = polynomials_[{count, terms}];
    if (c.empty()) c = sign_polynomial(range, terms, tuning::tilt_of_sloppy_sign);

    // The polynomial is bounded in the gap, so the modes need only be put right afterwards.
    const std::vector<double>& values = plan.spectrum().deflated.values;
    const Vectors modes = modes_.slice(0, count);
    Matrix missed = inner_products(modes, x);
    for (int i = 0; i < missed.rows(); ++i) {
      const double angle = std::acos(std::clamp(values[i] / range.high, -1.0, 1.0));
      double miss = std::copysign(1.0, values[i]);
      for (int k = 0; k < terms; ++k) miss -= c[k] * std::cos((2 * k + 1) * angle);
      for (int j = 0; j < missed.columns(); ++j) missed(i, j) *= miss;
    }

    std::vector<RecurrenceStep> steps(2 * terms - 1);
    for (int k = 0; k < 2 * terms - 1; ++k)
      steps[k] = chebyshev_step(k, range.high, k % 2 == 0 ? c[k / 2] : 0);
    const Vectors work = Vectors::inside(plan.work_.doubles, x.space());
    Vectors newer = work.slice(0, x.columns());
    Vectors older = work.slice(x.columns(), x.columns());
    copy(newer, x);
    set_zero(x);
    run_recurrence([&](const Chain<Real>& chain) { h.sweep_chain(chain); }, steps, newer, older, x);
    add_combinations(x, modes, missed);
  }

  Vectors modes_;
  Field widened_;
  std::map<std::pair<int, int>, std::vector<double>> polynomials_;
};

}  // namespace overlap::detail
