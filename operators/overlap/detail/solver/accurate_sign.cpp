#include <algorithm>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/detail/solver/accurate_sign.hpp>
#include <overlap/solvers/linear/detail/inexact_cg.hpp>
#include <overlap/solvers/sign/detail/stopping_rule.hpp>

namespace overlap::detail {
namespace {

/// Later solves will ask for a little more, and a new plan may have to refine its modes.
constexpr double reserve_of_a_tighter_plan = 30;

/// The iteration needs a share beside the errors that it cannot reduce.
double least_tolerance_on(const KernelSpectrum& spectrum) {
  return 1.5 * (double_rounding(spectrum.remaining) + spectrum.deflation_error);
}

}  // namespace

MassiveOverlap<double> AccurateSign::at(double mass) {
  return {d_, mass, [this](const Field& out, const Field& in, double tolerance) {
            return apply(out, in, tolerance);
          }};
}

double AccurateSign::apply(const Field& out, const Field& in, double tolerance) {
  const double of_d = d_.sign().settings().tolerance;
  const bool serves = tolerance >= of_d && d_.sign().settings().stop == Stop::error;
  // The first product gives D its error_bound().
  if (serves || !tight_)
    return d_.apply_sign(out, in, tolerance > of_d && d_.error_bound() > 0 ? tolerance : 0);
  d_.count_sign_calls(in.columns());
  const Field source = spared(in, out);
  for (;;) {
    try {
      return tight_->sign().apply(out, source, std::max(tolerance, least_tolerance_)).error_bound;
    } catch (const AccuracyError&) {
      // So near to rounding, a long iteration may miss its tolerance. Ask for less from now on.
      if (least_tolerance_ > of_d) throw;
      least_tolerance_ = 2 * std::max(least_tolerance_, tight_->sign().settings().tolerance);
    }
  }
}

double AccurateSign::vectors() const {
  if (!tight_) return least_vectors;
  SignSettings settled = tight_->sign().settings();
  settled.poles = tight_->sign().poles();
  if (!owns_modes_) settled.deflate = 0;
  return std::max(least_vectors, sign_vectors(settled, d_.sign().kernel().rows()) - 1);
}

/// Deflated modes are only as good as the plan that they were found for.
KernelSpectrum AccurateSign::spectrum_for(const SignSettings& settings) const {
  const KernelSpectrum& old = d_.sign().spectrum();
  if (old.deflation_error <= 0.4 * settings.tolerance) return old;
  KernelSpectrum best = old;
  if (allowed_vectors_ - least_vectors >= least_low_mode_work_vectors(settings.deflate + 1)) {
    SetUpHistory history;
    history.modes = [&](int) { return ModeHistory{list_of_modes(old.deflated, HUGE_VAL), {}, {}}; };
    try {
      const KernelSpectrum refined = analyse_kernel(d_.sign().kernel(), settings, history);
      if (refined.deflation_error < old.deflation_error) best = refined;
    } catch (const AccuracyError&) {
      // The old modes, or none, will have to do.
    }
  }
  KernelSpectrum whole;
  whole.found = old.found;
  whole.remaining = {below_a_mode * old.found.low, old.remaining.high};
  // A plan without modes is far slower, so it must be clearly more accurate.
  const bool falls_short =
      least_tolerance_on(best) > reserve_of_a_tighter_plan * settings.tolerance;
  return falls_short && 3 * least_tolerance_on(whole) < least_tolerance_on(best) ? whole : best;
}

void AccurateSign::tighten(double tolerance) {
  const SignFunction& plan = d_.sign();
  const SignSettings& now = finest().sign().settings();
  if (tolerance >= now.tolerance && now.stop == Stop::error) return;
  if (least_tolerance_ > 0 || !plan.has_enough_poles() || traits_of(now.method).dense != nullptr)
    return;

  const HermitianOperator& h = plan.kernel();
  const double vector_bytes = static_cast<double>(h.space().stored()) * sizeof(Complex);
  SignSettings settings;
  settings.method = Method::automatic;
  settings.precision = plan.settings().precision;
  settings.max_iterations = std::max(settings.max_iterations, plan.settings().max_iterations);
  settings.deflate = plan.settings().deflate;
  settings.tolerance = std::max(std::min(tolerance, now.tolerance) / reserve_of_a_tighter_plan,
                                double_rounding(plan.spectrum().remaining));
  // Both count one result and the modes, which a plan may share.
  settings.memory = std::max(allowed_vectors_, least_vectors) * vector_bytes;
  tight_.reset();
  KernelSpectrum spectrum = spectrum_for(settings);
  owns_modes_ = spectrum.deflated.vectors.data() != plan.spectrum().deflated.vectors.data();
  settings.memory += (1 + (owns_modes_ ? 0 : settings.deflate)) * vector_bytes;
  if (settings.tolerance < least_tolerance_on(spectrum))
    settings.tolerance = least_tolerance_ = least_tolerance_on(spectrum);
  tight_.emplace(SignFunction(h, settings, std::move(spectrum)), d_.spinors());
}

}  // namespace overlap::detail
