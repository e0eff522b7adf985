#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sign/detail/sign_recipe.hpp>

namespace overlap::detail {
namespace {

double polar_scale(const SignSettings& settings, Interval range) {
  return settings.scale > 0 ? settings.scale : std::sqrt(range.low * range.high);
}

Rational approximation_with(int poles, const SignSettings& settings, Interval range) {
  if (settings.approximation == Approximation::polar)
    return polar(poles, polar_scale(settings, range), range);
  return zolotarev(poles, range, settings.approximation == Approximation::zolotarev_inside);
}

/// 0 if no allowed number will do.
int fewest_poles(const SignSettings& settings, Interval range, double error) {
  const bool is_polar = settings.approximation == Approximation::polar;
  for (int poles = 1; poles <= (is_polar ? pole_limit : 128); ++poles) {
    if ((is_polar ? polar_error(poles, polar_scale(settings, range), range)
                  : approximation_with(poles, settings, range).error) <= error)
      return poles;
  }
  return 0;
}

bool uses_poles(Method method) { return method <= Method::two_pass; }

}  // namespace

SignRecipe::SignRecipe(const SignSettings& wanted, const KernelSpectrum& spectrum)
    : settings(wanted),
      range(spectrum.remaining),
      floor(double_rounding(range) + spectrum.deflation_error) {
  if (is_dense()) {
    range.low = std::min(range.low, 0.999 * spectrum.found.low);
    floor = 4 * double_rounding(range);
    settings.precision = Precision::full;
  }
  if (settings.tolerance < 1.25 * floor) {
    throw AccuracyError(
        fmt::format("a tolerance of {:.1e} is below what rounding allows: with |H| from {:.3g} to "
                    "{:.3g}{}, the least is {:.1e}",
                    settings.tolerance, range.low, range.high,
                    spectrum.deflation_error > 0 ? " and these deflated modes" : "", 1.35 * floor));
  }
  if (is_dense()) return;
  if (!uses_poles(settings.method)) {
    rational = exact_quadrature(range);
    return;
  }

  const double share = (settings.tolerance - floor) / 2;
  const int poles = settings.poles > 0 ? settings.poles : fewest_poles(settings, range, share);
  if (poles == 0) {
    throw AccuracyError(fmt::format(
        "no allowed number of poles reaches a tolerance of {:.1e} on |H| from {:.3g} to {:.3g}; "
        "use scale: auto or a Zolotarev approximation",
        settings.tolerance, range.low, range.high));
  }
  rational = approximation_with(poles, settings, range);
  if (rational.error > 1.8 * share) {
    const int enough = fewest_poles(settings, range, share);
    warnings.push_back(
        fmt::format("too few poles: with {} the approximation is off by up to {:.1e} on |H| from "
                    "{:.3g} to {:.3g}, "
                    "too much for a tolerance of {:.1e}; {}",
                    poles, rational.error, range.low, range.high, settings.tolerance,
                    enough > 0 ? fmt::format("{} poles would do", enough)
                               : "no allowed number would do at this scale"));
  }
}

Goal SignRecipe::goal(double tolerance) const {
  // With too few poles, the tolerance is kept for the rational function.
  const double error = tolerance - floor - (warnings.empty() ? rational.error : 0);
  const double for_single = settings.precision == Precision::mixed ? error / 2 : 0;
  const bool sums_solutions = settings.method <= Method::single_pass_lean;
  if (settings.stop == Stop::residual)
    return {range, 0, tolerance, for_single, settings.max_iterations, sums_solutions};
  return {range, error * (1 - 1e-9), 0, for_single, settings.max_iterations, sums_solutions};
}

bool SignRecipe::is_dense() const {
  return settings.method == Method::newton || settings.method == Method::dense;
}

int SignRecipe::poles() const { return uses_poles(settings.method) ? rational.poles() : 0; }

int SignRecipe::work_vectors() const {
  if (settings.method == Method::single_pass) return 2 * poles() + 1;
  if (settings.method == Method::single_pass_lean) return poles() + 2;
  return is_dense() ? 1 : 2;
}

double SignRecipe::bytes(VectorSpace space) const {
  const auto rows = static_cast<double>(space.size);
  // While a dense sign is worked out, the host holds up to four matrices.
  const double vectors = work_vectors() + 1 + settings.deflate +
                         (settings.precision == Precision::mixed ? 0.5 : 0) +
                         (is_dense() ? 4 * rows : 0);
  return vectors * rows * sizeof(Complex);
}

}  // namespace overlap::detail
