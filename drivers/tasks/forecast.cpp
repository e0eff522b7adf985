#include <algorithm>
#include <cmath>

#include <overlap/drivers/tasks/forecast.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/sign/kernel_spectrum.hpp>

namespace overlap::drivers {
namespace {

/// From the known errors of both approximations.
int expected_poles(const SignSettings& sign, double condition) {
  if (sign.poles > 0) return sign.poles;
  const double poles = sign.approximation == Approximation::polar
                           ? std::sqrt(condition) * std::log(2 / sign.tolerance) / 4
                           : std::log(4 * condition) * std::log(8 / sign.tolerance) / (M_PI * M_PI);
  return static_cast<int>(std::min<double>(std::ceil(poles), pole_limit));
}

}  // namespace

KernelOutlook KernelOutlook::among(double fields) const {
  if (fields < 2 || lone_modes >= 1 || fields * lone_modes < 0.5) return *this;
  const auto with_lone_mode = [usual = condition](int modes) {
    return modes == 0 ? usual(0) / tuning::size_of_a_lone_mode : usual(modes - 1);
  };
  return {with_lone_mode, best_block};
}

Forecast SignForecast::with(double sign_functions, double vectors) const {
  Forecast forecast{set_up_sweeps, sign_functions * sweeps};
  forecast.other_seconds = dense_seconds;
  forecast.vectors = std::max(set_up_vectors, vectors + work_vectors - 1 + mode_vectors);
  return forecast;
}

SignForecast forecast_sign(const Settings& settings, const FieldShape& shape,
                           const KernelOutlook& outlook, const SignDemand& demand) {
  SignSettings sign = settings.sign;
  sign.workload = demand.workload;
  sign.memory = std::min(sign.memory, demand.memory - (demand.vectors - 1) / vectors_in(1, shape));
  if (sign.chooses_deflation && outlook.choose_deflation) {
    sign.deflate = outlook.choose_deflation(sign);
    sign.chooses_deflation = false;
  }
  const detail::SignCosts costs =
      detail::expected_sign_costs(outlook.condition, sign, shape.rows());
  const double condition = outlook.condition(costs.deflated);

  sign.deflate = 0;
  sign.poles = expected_poles(sign, condition);
  // `auto` takes conjugate gradient where a few low modes would slow a polynomial down.
  const double of_gradient = tuning::cg_over_polynomial *
                             outlook.condition(costs.deflated + tuning::modes_that_cg_removes);
  if (sign.method == Method::automatic && of_gradient < condition) {
    sign.method = Method::single_pass_lean;
    if (sign_vectors(sign, shape.rows()) > vectors_in(sign.memory, shape))
      sign.method = Method::two_pass;
  }
  const detail::MethodTraits& method = detail::traits_of(sign.method);
  const double survey = sign.has_range() && costs.deflated == 0
                            ? 0
                            : std::min(tuning::sweeps_of_a_survey.at(condition), 4 * shape.rows());
  SignForecast forecast{
      costs.deflated,
      survey + costs.search,
      costs.each,
      0,
      std::min<double>(analyse_kernel_vectors(costs.deflated), vectors_in(sign.memory, shape)),
      sign_vectors(sign, shape.rows()),
      1.0 * costs.deflated};
  if (method.vectors.for_each_pole > 0)
    forecast.sweeps *= tuning::single_over_two_pass.at(sign.poles);
  if (method.dense != nullptr) {
    forecast.sweeps = shape.rows() / tuning::dense_rows_per_sweep;
    forecast.dense_seconds = tuning::seconds_per_cubed_row * std::pow(shape.rows(), 3);
  }
  return forecast;
}

double vectors_in(double bytes, const FieldShape& shape) {
  SignSettings limit;
  limit.memory = bytes;
  return vectors_in_memory(limit, shape.rows());
}

}  // namespace overlap::drivers
