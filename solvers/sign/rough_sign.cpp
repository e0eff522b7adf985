#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/solvers/approximation/sign_polynomial.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/sign/rough_sign.hpp>

namespace overlap::detail {
namespace {

/// The low modes of D are made of those of H, so 1 / D minds an error at small |H| the most.
constexpr double tilt = 0.5;

/// sum_k c_k T_{2k+1}(x), for |x| <= 1.
double odd_series(const std::vector<double>& c, double x) {
  const double angle = std::acos(std::clamp(x, -1.0, 1.0));
  double sum = 0;
  for (int k = 0; k < static_cast<int>(c.size()); ++k) sum += c[k] * std::cos((2 * k + 1) * angle);
  return sum;
}

}  // namespace

template <class Real>
bool RoughSign<Real>::takes_polynomial(const SignFunction& plan) {
  return plan.settings().method == Method::chebyshev;
}

template <class Real>
double RoughSign<Real>::vectors(const SignFunction& plan) {
  if (std::is_same_v<Real, double>) return 0;
  return takes_polynomial(plan) ? 0.5 * plan.settings().deflate : plan.settings().block;
}

template <class Real>
RoughSign<Real>::RoughSign(const SignFunction& plan) : plan_(plan), h_(plan.kernel()) {
  const Field& modes = plan.spectrum().deflated.vectors;
  if constexpr (std::is_same_v<Real, double>) {
    modes_ = modes;
  } else if (takes_polynomial(plan)) {
    modes_ = {"overlap::rough_sign::modes", space_in<Real>(h_), modes.columns()};
    for (int i = 0; i < modes.columns(); ++i) assign(h_, modes_[i], modes[i]);
  } else {
    widened_ = {"overlap::rough_sign::widened", h_.space(), plan.settings().block};
  }
}

template <class Real>
void RoughSign<Real>::apply_polynomial(const BasicField<Real>& x,
                                       const std::vector<double>& c) const {
  const auto work = BasicField<Real>::inside(plan_.work_.doubles, x.space());
  const BasicField<Real> even = work.slice(0, x.columns());
  const BasicField<Real> odd = work.slice(x.columns(), x.columns());
  const double factor = 2 / plan_.spectrum().remaining.high;
  const auto terms = static_cast<int>(c.size());
  copy(even, x);
  set_zero(x);
  for (int k = 0; k < terms; ++k) {
    if (k > 0) h_.sweep(sweep_into(even).h_times(odd, factor).plus_old(-1));
    const Sweep<Real> next =
        sweep_into(odd).h_times(even, k > 0 ? factor : factor / 2).plus_old(k > 0 ? -1 : 0);
    // Every second step adds two terms, as in the second pass of two-pass.
    h_.sweep((terms - k) % 2 == 1 ? next.adding_to(x, c[k], k > 0 ? c[k - 1] : 0) : next);
  }
}

template <class Real>
void RoughSign<Real>::apply(const BasicField<Real>& x, double tolerance) {
  const int block = plan_.settings().block;
  const auto in_blocks = [&](const auto& work) {
    for (int first = 0; first < x.columns(); first += block)
      work(x.slice(first, std::min(block, x.columns() - first)));
  };
  if (!takes_polynomial(plan_)) {
    return in_blocks([&](const BasicField<Real>& part) {
      if constexpr (std::is_same_v<Real, double>) {
        plan_.apply(part, part, tolerance);
      } else {
        const Field wide = widened_.slice(0, part.columns());
        set_zero(wide);
        for (int i = 0; i < part.columns(); ++i) add(h_, wide[i], part[i]);
        plan_.apply(wide, wide, tolerance);
        for (int i = 0; i < part.columns(); ++i) assign(h_, part[i], wide[i]);
      }
    });
  }

  const Interval range = plan_.spectrum().remaining;
  const double least = roundoff_in<Real>(h_) * range.condition();
  const int terms = sign_polynomial_terms(range, std::max(tolerance, least), tilt);
  std::vector<double>& c = polynomials_[terms];
  if (c.empty()) c = sign_polynomial(range, terms, tilt);

  // The polynomial is bounded in the gap, so the modes need only be put right afterwards.
  const std::vector<double>& values = plan_.spectrum().deflated.values;
  Matrix missed = values.empty() ? Matrix() : inner_products(modes_, x);
  for (int i = 0; i < missed.rows(); ++i) {
    const double miss = std::copysign(1.0, values[i]) - odd_series(c, values[i] / range.high);
    for (int j = 0; j < missed.columns(); ++j) missed(i, j) *= miss;
  }
  in_blocks([&](const BasicField<Real>& part) { apply_polynomial(part, c); });
  if (!values.empty()) add_combinations(x, modes_, missed);
}

template class RoughSign<double>;
template class RoughSign<float>;

}  // namespace overlap::detail
