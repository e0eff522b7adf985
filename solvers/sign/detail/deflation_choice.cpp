#include <algorithm>
#include <cmath>
#include <vector>

#include <overlap/solvers/detail/tuning.hpp>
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

ConditionWithout conditions_in(const SpectralSample& sample, int most_modes) {
  return [levels = sample.levels(most_modes + tuning::modes_that_cg_removes + 1),
          found = sample.found()](int modes) {
    return found.high / (modes == 0 ? found.low : estimated_size(levels, modes + 1));
  };
}

/// Costs are in sweeps of single precision.
class WorkModel {
 public:
  WorkModel(ConditionWithout conditions, const SignSettings& settings, int known)
      : condition(std::move(conditions)), settings_(settings), known_(known) {}

  /// Of the modes and the workload; infinite if rounding would keep the modes from the tolerance.
  double cost(int count) const {
    if (count > 0 && 0x1p-53 * tuning::rounding_of_deflation * condition(count) * std::sqrt(count) >
                         settings_.tolerance)
      return HUGE_VAL;
    return search(count) + settings_.workload * each(count);
  }
  double search(int count) const {
    return count == 0 || count < known_ ? 0 : expected_search_sweeps(condition, count);
  }
  double each(int count) const { return solve(count) + tuning::projection_sweeps * count; }

  ConditionWithout condition;

 private:
  double solve(int count) const {
    const double sweeps_per_condition =
        -std::log(settings_.tolerance) * (settings_.precision == Precision::mixed
                                              ? tuning::sweeps_in_mixed
                                              : tuning::sweeps_in_double);
    const double of_polynomial = condition(count);
    const double of_gradient =
        tuning::cg_over_polynomial * condition(count + tuning::modes_that_cg_removes);
    if (settings_.method == Method::automatic)
      return sweeps_per_condition * std::min(of_polynomial, of_gradient);
    return sweeps_per_condition *
           (settings_.method == Method::chebyshev ? of_polynomial : of_gradient);
  }

  const SignSettings& settings_;
  int known_;
};

int cheapest_count(const WorkModel& model, const std::vector<int>& counts) {
  int best = 0;
  double least = model.cost(0);
  for (const int count : counts) {
    const double cost = model.cost(count);
    if (!(cost < (best == 0 ? tuning::worth_the_memory : tuning::worth_more_memory) * least))
      continue;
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
    const WorkModel model(conditions_in(now, counts.back()), settings, 0);
    const int count = cheapest_count(model, counts);
    return count > 0 && now.steps() >= tuning::steps_to_see_density * model.condition(count);
  });
  return cheapest_count(WorkModel(conditions_in(sample, counts.back()), settings, known), counts);
}

SignCosts expected_sign_costs(const ConditionWithout& condition, const SignSettings& settings,
                              double rows) {
  const WorkModel model(condition, settings, 0);
  int count = settings.deflate;
  if (settings.chooses_deflation)
    count =
        may_deflate(settings, rows) ? cheapest_count(model, possible_counts(settings, rows)) : 0;
  return {count, model.search(count), model.each(count)};
}

double expected_search_sweeps(const ConditionWithout& condition, int count) {
  return tuning::search_sweeps.at(count) * condition(count) +
         tuning::search_algebra * count * count;
}

}  // namespace overlap::detail
