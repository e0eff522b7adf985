#include <overlap/compat/spectral_range.hpp>
#include <overlap/solvers/detail/tuning.hpp>

namespace overlap {

SpectralRange find_spectral_range(const HermitianOperator& h, Ends ends) {
  // While that is cheap, the ends are converged beyond what a solve needs.
  const bool lower_too = ends == Ends::both;
  Interval before{};
  const auto is_enough = [&](const SpectralSample& sample) {
    const Interval found = sample.found();
    // The lower end converges slowly, so it gets the wider margin.
    const bool safe =
        settles_upper_end(sample) && (!lower_too || sample.certain().low >= 0.9 * found.low);
    const bool settled = found.high - before.high < 1e-12 * found.high &&
                         (!lower_too || before.low - found.low < 1e-12 * found.low);
    before = found;
    return safe && (settled || 2 * sample.rows * sample.steps() > tuning::cheap_survey_work);
  };
  SpectralSurvey survey(h, false);
  const SpectralSample& sample =
      lower_too ? survey.run_with_lower_end_until(is_enough) : survey.run_until(is_enough);
  const Interval safe = sample.certain();
  return {sample.found(), {lower_too ? safe.low : 0, safe.high}};
}

}  // namespace overlap
