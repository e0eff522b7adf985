#pragma once

#include <functional>

#include <overlap/solvers/eigen/spectral_survey.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap::detail {

/// Whether a set-up without modes takes settings.range in place of a survey. A dense method could
/// not test it, and its survey costs nothing to speak of.
inline bool relies_on_range(const SignSettings& settings) {
  return settings.has_range() && traits_of(settings.method).dense == nullptr;
}

/// False if these settings will deflate nothing, whatever the spectrum of an H of `rows` rows.
bool may_deflate(const SignSettings& settings, double rows);

/// The number of modes with which finding them and settings.workload together cost least. The
/// lowest `known` modes cost nothing. Like the choice of a method, it rests on counted work.
int choose_deflation(SpectralSurvey& survey, const SignSettings& settings, double rows, int known);

/// lambda_max over the lowest |H| that is left without so many modes.
using ConditionWithout = std::function<double(int modes)>;

/// What that choice would be, and what it would cost in sweeps of single precision.
struct SignCosts {
  int deflated;
  double search, each;
};
SignCosts expected_sign_costs(const ConditionWithout& condition, const SignSettings& settings,
                              double rows);
/// The same cost of a search for so many modes of H.
double expected_search_sweeps(const ConditionWithout& condition, int count);

}  // namespace overlap::detail
