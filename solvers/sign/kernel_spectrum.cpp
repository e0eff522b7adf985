#include <climits>
#include <cmath>
#include <optional>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/detail/precision.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/sign/detail/deflation_choice.hpp>
#include <overlap/solvers/sign/detail/deflation_error.hpp>
#include <overlap/solvers/sign/detail/stopping_rule.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>

namespace overlap {
namespace {

KernelSpectrum claimed_spectrum(Interval range) {
  return {range, detail::with_margins(range), {}, 0, true};
}

class KernelAnalysis {
 public:
  KernelAnalysis(const HermitianOperator& h, const SignSettings& settings,
                 const SetUpHistory& history)
      : h_(h),
        settings_(settings),
        history_(history),
        loan_(h),
        survey_(h, true, settings.chance_of_wrong_range) {}

  KernelSpectrum run() {
    if (history_.before_survey) history_.before_survey(survey_);
    KernelSpectrum spectrum;
    if (settings_.chooses_deflation) {
      std::optional<KernelSpectrum> deflated = with_chosen_modes();
      spectrum = deflated ? *deflated : without_modes();
    } else {
      spectrum = settings_.deflate > 0 ? with_modes(settings_.deflate) : without_modes();
    }
    if (history_.after_survey) history_.after_survey(survey_);
    return spectrum;
  }

 private:
  ModeHistory history_for(int count) const {
    return history_.modes ? history_.modes(count) : ModeHistory();
  }

  KernelSpectrum without_modes() {
    if (detail::relies_on_range(settings_)) return claimed_spectrum(settings_.range);
    return detail::spectrum_from(
        survey_.run_with_lower_end_until([&](const SpectralSample& sample) {
          return detail::settles_range_for(sample, settings_);
        }));
  }

  /// The first mode that is left is found too, as the lower end of the range.
  KernelSpectrum with_modes(int count, double most_vectors = HUGE_VAL) {
    const double vectors = std::min(vectors_in_memory(settings_, h_.rows()), most_vectors);
    ModeHistory history = history_for(count + 1);
    // What version 1.1.0 could overlook lies next to the last mode, and so within the range.
    history.known.needs_check = false;
    const Modes modes = find_low_modes(
        h_, {count + 1, detail::deflation_goal(count, settings_.tolerance), vectors, history},
        survey_);
    const SpectralSample& sample = survey_.run_until(fixes_upper_end);
    KernelSpectrum spectrum;
    spectrum.found = {std::abs(modes.values.front()), sample.found().high};
    spectrum.remaining = {detail::below_a_mode * std::abs(modes.values.back()),
                          sample.certain().high};
    spectrum.deflated =
        first_modes(modes, count, std::min<double>(vectors, low_mode_work_vectors(count + 1)) - 2);
    spectrum.deflation_error = detail::deflation_error(h_, spectrum.deflated, spectrum.remaining);
    return spectrum;
  }

  /// Nothing if no modes are best, or if none that it tries can serve.
  std::optional<KernelSpectrum> with_chosen_modes() {
    const ModeList most = history_for(INT_MAX).known;
    int count =
        detail::choose_deflation(survey_, settings_, h_.rows(), most.is_complete ? most.size() : 0);
    if (std::optional<KernelSpectrum> spectrum = try_modes(count)) return spectrum;
    // A tiny mode would put the tolerance out of reach, whatever the costs.
    for (count = std::max(1, 2 * count); has_tiny_mode() && count <= tuning::most_tiny_modes;
         count *= 2) {
      if (std::optional<KernelSpectrum> spectrum = try_modes(count)) return spectrum;
    }
    return std::nullopt;
  }

  bool has_tiny_mode() {
    if (detail::relies_on_range(settings_) || detail::traits_of(settings_.method).dense != nullptr)
      return false;
    const auto is_tiny = [](const SpectralSample& now) {
      return !resolves_lower_end(now.found(), 0x1p-24);
    };
    const SpectralSample& sample = survey_.run_until([&](const SpectralSample& now) {
      return is_tiny(now) || detail::settles_range_for(now, settings_);
    });
    const double of_deflation =
        0x1p-53 * tuning::rounding_of_deflation * tuning::condition_without_lone_modes;
    return is_tiny(sample) ||
           (detail::double_rounding(sample.certain()) > 0.4 * settings_.tolerance &&
            of_deflation < settings_.tolerance);
  }

  std::optional<KernelSpectrum> try_modes(int count) {
    if (count == 0 || count >= h_.rows() ||
        least_low_mode_work_vectors(count + 1) > vectors_in_memory(settings_, h_.rows()))
      return std::nullopt;
    try {
      // Modes that nobody has asked for are not worth a large cluster.
      const KernelSpectrum spectrum = with_modes(count, 4 * low_mode_work_vectors(count + 1));
      if (spectrum.deflation_error + detail::double_rounding(spectrum.remaining) <=
          0.4 * settings_.tolerance)
        return spectrum;
    } catch (const AccuracyError&) {
      // If H itself is at fault, the survey will say so.
    } catch (const ArgumentError&) {
      // The cluster does not fit.
    }
    return std::nullopt;
  }

  const HermitianOperator& h_;
  const SignSettings& settings_;
  const SetUpHistory& history_;
  detail::SinglePrecisionLoan loan_;
  SpectralSurvey survey_;
};

}  // namespace

bool detail::settles_range_for(const SpectralSample& sample, const SignSettings& settings) {
  const MethodTraits& method = traits_of(settings.method);
  // Poles that the user has fixed should do as well as they can. Else conjugate gradient pays for
  // a wide range only through its bound.
  if (method.poles == Poles::chosen && settings.poles > 0) return settles_range(sample, 100);
  const bool is_polynomial =
      method.method == Method::chebyshev || method.method == Method::automatic;
  return settles_range(sample,
                       (is_polynomial ? 1 : tuning::range_penalty_of_cg) * settings.workload);
}

KernelSpectrum detail::spectrum_from(const SpectralSample& sample) {
  return {sample.found(), sample.certain(), {}, 0, false, sample};
}

int analyse_kernel_vectors(int deflate) {
  // The survey's start vector, its two in single precision, and the single-precision links.
  return deflate > 0 ? low_mode_work_vectors(deflate + 1) : 3;
}

KernelSpectrum analyse_kernel(const HermitianOperator& h, const SignSettings& settings,
                              const SetUpHistory& history) {
  if (!settings.chooses_deflation && (settings.deflate < 0 || settings.deflate >= h.rows())) {
    throw InputError(
        fmt::format("deflate must be from 0 to {}, one less than the rows of H; it is {}",
                    h.rows() - 1, settings.deflate));
  }
  check_sign_settings(settings, h.rows());
  if (settings.deflate > 0 && !settings.chooses_deflation)
    require_room_for_low_modes(settings.deflate + 1, settings.memory, h.rows());
  if (detail::relies_on_range(settings) && !detail::may_deflate(settings, h.rows()))
    return claimed_spectrum(settings.range);
  return KernelAnalysis(h, settings, history).run();
}

}  // namespace overlap
