#include <algorithm>
#include <cmath>

#include <overlap/compat/surveying_pass.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/sign/sign_function.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap {
namespace {

/// Conjugate gradient that can go on far beyond its convergence.
class SurveyingIteration {
 public:
  SurveyingIteration(const HermitianOperator& h, const Field& b, const SignSettings& settings)
      : h_(h),
        settings_(settings),
        work_(h, 2, settings.precision == Precision::mixed && h.single_precision() != nullptr),
        cg_(norm(b)) {
    copy(work_.doubles[0], b);
  }

  const detail::CgState& cg() const { return cg_; }
  int iterations() const { return cg_.past.iterations(); }
  /// |r| / |b|.
  double residual() const { return cg_.residual() * shrinkage_; }
  bool can_go_on() const { return cg_.rho > 0 && std::isfinite(cg_.rho); }

  void step() {
    if (!is_single() && may_switch()) {
      cg_.past.single_from = iterations();
      detail::narrow_iteration(h_, work_, iterations());
    }
    if (is_single()) return step_on(work_.singles);
    step_on(work_.doubles);
  }

  /// Looks at the Ritz values.
  SpectralSample take_sample() {
    SpectralSample sample{
        detail::lanczos_entries(cg_.past, iterations()),
        std::sqrt(-cg_.alpha / cg_.past.beta.back()), h_.rows(),
        is_single() ? detail::roundoff_in<float>(h_) : detail::roundoff_in<double>(h_)};
    found_ = sample.found();
    return sample;
  }

 private:
  bool is_single() const { return cg_.past.single_from <= iterations(); }

  /// The plan's rule cannot be asked yet. This one is some times stricter, as the range may widen.
  bool may_switch() const {
    if (work_.singles.columns() == 0 || found_.low == 0) return false;
    const double extra = h_.single_precision()->extra_rounding();
    return resolves_lower_end(found_, 2 * detail::roundoff_in<float>(h_)) &&
           extra * detail::single_rounding(found_) * residual() <= settings_.tolerance / 5;
  }

  template <class Real>
  void step_on(const BasicField<Real>& work) {
    detail::cg_iteration(h_, work[0], work[1], cg_);
    // A power of two changes no scalar, and keeps the squares in the range of a float.
    if (cg_.residual() > 0x1p-40) return;
    scale(work.slice(0, 2), 0x1p40);
    cg_.rho *= 0x1p80;
    shrinkage_ *= 0x1p-40;
  }

  const HermitianOperator& h_;
  const SignSettings& settings_;
  detail::WorkSpace work_;
  detail::CgState cg_;
  double shrinkage_ = 1;
  Interval found_{};
};

/// Puts a pass that has run already to a rule, and cuts it where that is met. Nothing if the pass
/// is too short, or went over to single precision too soon.
std::optional<detail::CgCoefficients> replay_first_pass(const detail::CgState& cg,
                                                        detail::ShiftFactors shifts,
                                                        detail::StoppingRule& stop) {
  detail::CgCoefficients past = cg.past;
  double residual = 1;
  for (int i = 0; !stop.reached(i, residual, shifts.error_bound(residual)); ++i) {
    if (i == past.iterations() || (i == past.single_from && !stop.switch_to_single()))
      return std::nullopt;
    shifts.advance(past.alpha[i], past.beta[i]);
    residual *= std::sqrt(i + 1 < past.iterations() ? past.alpha[i + 1] : cg.alpha);
    shifts.drop_converged(residual);
  }
  past.alpha.resize(stop.iterations());
  past.beta.resize(stop.iterations());
  return past;
}

/// How many of these iterations a plan would take; 0 if they do not serve it.
int iterations_needed(const HermitianOperator& h, const SignSettings& settings,
                      const SurveyingPass& pass) {
  detail::SignRecipe recipe(settings, pass.spectrum);
  if (pass.cg.past.single_from < pass.cg.past.iterations())
    recipe.extra_rounding = h.single_precision()->extra_rounding();
  detail::StoppingRule stop = recipe.stopping_rule(settings.tolerance);
  return replay_first_pass(pass.cg, recipe.shifts(), stop) ? stop.iterations() : 0;
}

}  // namespace

bool suits_surveying_pass(const SignSettings& settings) {
  // After a short solve, a survey in single precision is cheaper than going on in double.
  return detail::traits_of(settings.method).iterative == detail::two_pass &&
         settings.deflate == 0 && !settings.chooses_deflation && !settings.has_range() &&
         settings.poles == 0 && settings.stop == Stop::error &&
         (settings.precision == Precision::mixed || settings.tolerance <= 1e-8);
}

std::optional<SurveyingPass> run_surveying_pass(const HermitianOperator& h, const Field& b,
                                                const SignSettings& settings,
                                                const std::function<void()>& after_iteration) {
  detail::ShapeCheck("run_surveying_pass").is_vector({"b", b}, h.space());
  check_sign_settings(settings, h.rows());
  if (!suits_surveying_pass(settings) ||
      sign_vectors(settings, h.rows()) > vectors_in_memory(settings, h.rows()))
    return std::nullopt;
  SurveyingIteration iteration(h, b, settings);
  while (iteration.can_go_on() && iteration.iterations() < settings.max_iterations) {
    // A check costs O(iterations); this wastes at most 3% of the sweeps.
    for (int left = 2 + iteration.iterations() / 32; left > 0 && iteration.can_go_on(); --left) {
      iteration.step();
      after_iteration();
      report_progress("sign function, pass 1", iteration.iterations());
    }
    if (!iteration.can_go_on()) break;
    const SpectralSample sample = iteration.take_sample();
    if (sample.is_exhausted() || !resolves_lower_end(sample.found(), sample.roundoff)) break;
    require_regular(sample.found().low, sample.found().high);
    // The bound on the error is between a tenth of the residual and a few times it.
    if (iteration.residual() > 2 * settings.tolerance ||
        !detail::settles_range_for(sample, settings))
      continue;
    SurveyingPass pass{detail::spectrum_from(sample), iteration.cg()};
    pass.iterations = iterations_needed(h, settings, pass);
    if (pass.iterations > 0 || iteration.residual() < settings.tolerance / 100) return pass;
  }
  return std::nullopt;
}

SignReport SignFunction::finish(const Field& y, const Field& b, const SurveyingPass& pass) const {
  detail::ShapeCheck("SignFunction::finish")
      .is_vector({"b", b}, h_.get().space())
      .alike({"y", y}, {"b", b})
      .same_or_apart({"y", y}, {"b", b});
  detail::StoppingRule trial = choice_.recipe.stopping_rule(settings().tolerance);
  if (!suits_surveying_pass(settings()) || norm(b) != pass.cg.norm_b ||
      !replay_first_pass(pass.cg, choice_.recipe.shifts(), trial))
    return apply(y, b);
  return apply_to_block(
      y, b, settings().tolerance,
      [&](const Field& result, const detail::SignProblem& problem, detail::StoppingRule& stop) {
        const detail::CgCoefficients cg =
            replay_first_pass(pass.cg, problem.shifts(), stop).value();
        detail::second_pass(result, problem.h, problem.work, cg,
                            detail::step_weights(cg, problem.f()));
        detail::check_ritz_values(cg, problem.recipe);
      });
}

}  // namespace overlap
