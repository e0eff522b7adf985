#include <algorithm>
#include <cmath>

#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/solvers/approximation/chebyshev_scalars.hpp>
#include <overlap/solvers/detail/chebyshev_recurrence.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/detail/chebyshev_filter.hpp>

namespace overlap::detail {
namespace {

/// The cut lies well above the wanted modes, since their number is a guess from one random vector,
/// and a whole level above them, since they may be many copies of one eigenvalue.
double cut_for(const SpectralSample& sample, double modes) {
  const double number = tuning::mode_at_the_cut.at(modes);
  const double above = estimated_size(sample.levels(number), number);
  // A narrower filter would take thousands of sweeps, so the levels that near count as one.
  const std::vector<SpectralSample::Level> wanted = sample.levels(modes);
  const double narrowest =
      std::hypot(estimated_size(wanted, modes), tuning::narrowest_filter * sample.found().high);
  const int next = std::min(sample.t.count_below(narrowest), sample.steps() - 1);
  return std::max({above, wanted.back().size, narrowest, sample.t.ritz_value(next)});
}

}  // namespace

ChebyshevFilter::ChebyshevFilter(SpectralSurvey& survey, double modes, double wanted_size) {
  const SpectralSample& sample = survey.run_until([&](const SpectralSample& now) {
    if (!settles_upper_end(now)) return false;
    const double cut = cut_for(now, modes);
    const double before = cut_for(now.after(now.steps() * 3 / 4), modes);
    return std::abs(before - cut) <= 0.15 * (cut - now.found().low);
  });
  lowest_ = sample.found().low;
  const double high = std::min(sample.certain().high, 1.01 * sample.found().high);
  const double cut = std::max(wanted_size + 0.2 * (wanted_size - lowest_), cut_for(sample, modes));
  // A linear filter keeps the order of all modes, and so serves for most of a spectrum.
  damped_ = {std::min(cut, 0.9 * high), high};
  if (cut > damped_.low) return;
  // The lowest mode outgrows the rest by e to this power. More costs sweeps and digits, and saves
  // steps, each of which reads the whole basis.
  const double growth =
      std::clamp(modes / tuning::modes_per_growth, tuning::least_growth, tuning::most_growth);
  degree_ = std::max(1, static_cast<int>(growth / std::acosh(mapped(lowest_))));
}

double ChebyshevFilter::mapped(double size) const {
  const double low2 = damped_.low * damped_.low;
  return 1 + 2 * (low2 - size * size) / (damped_.high * damped_.high - low2);
}

double ChebyshevFilter::value_at(double size) const {
  const double x = mapped(size);
  return x >= 1 ? -std::cosh(degree_ * std::acosh(x))
                : -std::cos(degree_ * std::acos(std::max(x, -1.0)));
}

double ChebyshevFilter::size_at(double value) const {
  const double x = value <= -1 ? std::cosh(std::acosh(-value) / degree_)
                               : std::cos(std::acos(std::max(-value, -1.0)) / degree_);
  const double low2 = damped_.low * damped_.low;
  return std::sqrt(std::max(0.0, low2 - (x - 1) / 2 * (damped_.high * damped_.high - low2)));
}

double ChebyshevFilter::slope_at(double size) const {
  const double angle = std::acosh(std::max(mapped(size), 1 + 1e-12));
  return degree_ * std::sinh(degree_ * angle) / std::sinh(angle) * 4 * size /
         (damped_.high * damped_.high - damped_.low * damped_.low);
}

double ChebyshevFilter::ceiling() const {
  return degree_ > 1 ? -tuning::least_filter_contrast : HUGE_VAL;
}

template <class Real>
void ChebyshevFilter::apply(const HermitianOperator& h, const BasicField<Real>& out,
                            const BasicField<Real>& in, const BasicField<Real>& work) const {
  // The scalars make a polynomial that is 1 at zero. Each step takes its share of the factor that
  // undoes this, which at once might overflow.
  const ChebyshevScalars scalars(damped_);
  const double angle = std::acosh(mapped(0));
  const double growth =
      std::exp(angle) * std::pow((1 + std::exp(-2 * angle * degree_)) / 2, 1.0 / degree_);
  std::vector<RecurrenceStep> steps;
  for (int k = 0; k < degree_; ++k)
    steps.insert(steps.end(), {{1, growth * scalars.alpha(k)}, {growth * scalars.beta(k), growth}});
  axpby(out, -1, in, 0);
  BasicField<Real> newer = out;
  BasicField<Real> older = work;
  run_recurrence([&](const Chain<Real>& chain) { h.sweep_chain(chain); }, steps, newer, older);
}

template void ChebyshevFilter::apply(const HermitianOperator&, const Field&, const Field&,
                                     const Field&) const;
template void ChebyshevFilter::apply(const HermitianOperator&, const SingleField&,
                                     const SingleField&, const SingleField&) const;

}  // namespace overlap::detail
