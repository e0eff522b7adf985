#include <algorithm>
#include <cmath>
#include <vector>

#include <overlap/solvers/sign/detail/deflation_choice.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>

namespace overlap::detail {
namespace {

/// The numbers of modes that fit. Near its best, the cost hardly depends on the number.
std::vector<int> possible_counts(const SignSettings& settings, double rows) {
  std::vector<int> counts;
  if (traits_of(settings.method).dense != nullptr) return counts;
  const double vectors = vectors_in_memory(settings, rows);
  SignSettings plan = settings;
  for (const int count : {4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256}) {
    plan.deflate = count;
    if (8 * count <= rows &&
        std::max<double>(low_mode_work_vectors(count + 1), sign_vectors(plan, rows)) <= vectors)
      counts.push_back(count);
  }
  return counts;
}

/// Costs are in sweeps of single precision. The constants are fitted to runs on 4D SU(3) fields.
class WorkModel {
 public:
  WorkModel(const SpectralSample& sample, const SignSettings& settings, int most, int known)
      : levels_(sample.levels(most + 6)),
        found_(sample.found()),
        settings_(settings),
        known_(known) {}

  /// Of the modes and the workload; infinite if rounding would keep the modes from the tolerance.
  double cost(int count) const {
    if (count > 0 && 0x1p-53 * 400 * condition(count) * std::sqrt(count) > settings_.tolerance)
      return HUGE_VAL;
    // A mode is read twice in each call, and most calls of a task are rough ones, which count less.
    const double projection = 1.5 * count;
    return search(count) + settings_.workload * (solve(count) + projection);
  }

  /// Without so many modes.
  double condition(int count) const {
    return found_.high / (count == 0 ? found_.low : estimated_size(levels_, count + 1));
  }

 private:
  double search(int count) const {
    if (count == 0 || count < known_) return 0;
    return 23.0 * (count + 12) * condition(count) + 4.0 * count * count;
  }

  double solve(int count) const {
    const double sweeps_per_condition =
        -std::log(settings_.tolerance) * (settings_.precision == Precision::mixed ? 1.2 : 2);
    // Conjugate gradient takes out about five modes on its own, and has a second pass or the
    // shifts.
    const double of_polynomial = condition(count);
    const double of_gradient = 1.8 * condition(count + 5);
    if (settings_.method == Method::automatic)
      return sweeps_per_condition * std::min(of_polynomial, of_gradient);
    return sweeps_per_condition *
           (settings_.method == Method::chebyshev ? of_polynomial : of_gradient);
  }

  std::vector<SpectralSample::Level> levels_;
  Interval found_;
  const SignSettings& settings_;
  int known_;
};

int cheapest_count(const WorkModel& model, const std::vector<int>& counts) {
  // Memory is not spent on a gain that is within the model's error.
  int best = 0;
  double least = model.cost(0);
  for (const int count : counts) {
    const double cost = model.cost(count);
    if (!(cost < (best == 0 ? 0.9 : 0.97) * least)) continue;
    best = count;
    least = cost;
  }
  return best;
}

}  // namespace

bool may_deflate(const SignSettings& settings, double rows) {
  if (!settings.chooses_deflation) return settings.deflate > 0;
  // With a range at hand, a survey is not started for a workload that costs hardly more than it.
  const bool is_light = relies_on_range(settings) && settings.workload < 10;
  return !is_light && !possible_counts(settings, rows).empty();
}

int choose_deflation(SpectralSurvey& survey, const SignSettings& settings, double rows, int known) {
  if (!may_deflate(settings, rows)) return 0;
  const std::vector<int> counts = possible_counts(settings, rows);
  const SpectralSample& sample = survey.run_until([&](const SpectralSample& now) {
    if (!settles_upper_end(now)) return false;
    // A lower end that is too small to settle has taken enough steps to be seen.
    if (settles_range_for(now, settings) || !resolves_lower_end(now.found(), now.roundoff))
      return true;
    // Ritz values show the density of modes at lambda after some lambda_max / lambda steps.
    const WorkModel model(now, settings, counts.back(), 0);
    const int count = cheapest_count(model, counts);
    return count > 0 && now.steps() >= 6 * model.condition(count);
  });
  return cheapest_count(WorkModel(sample, settings, counts.back(), known), counts);
}

}  // namespace overlap::detail
