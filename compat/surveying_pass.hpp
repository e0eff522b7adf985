#pragma once

#include <functional>
#include <optional>

#include <overlap/solvers/sign/detail/cg_coefficients.hpp>

namespace overlap {

/// Pass 1 of two-pass needs no poles, and on a random source it is the very Lanczos process that
/// finds the range. So it can come before the plan, and save most of the set-up.
struct SurveyingPass {
  KernelSpectrum spectrum;
  /// All iterations. The solve needs the first `iterations`, and the rest served the range alone.
  detail::CgState cg{1};
  int iterations = 0;
};

/// Whether these settings gain from it. Throws InputError for a number that is no Method.
bool suits_surveying_pass(const SignSettings& settings);

/// Runs it on one source, which must be as random as those of fill_random() for the range to be
/// safe, and calls `after_iteration` each time. Holds the work space of two-pass. Returns nothing
/// if analyse_kernel() must take over. Throws as the constructor of a SignFunction does.
std::optional<SurveyingPass> run_surveying_pass(
    const HermitianOperator& h, const Field& b, const SignSettings& settings,
    const std::function<void()>& after_iteration = [] {});

}  // namespace overlap
