#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/solvers/sign/detail/conjugate_gradient.hpp>
#include <overlap/solvers/sign/detail/method_choice.hpp>
#include <overlap/solvers/sign/two_pass.hpp>

namespace overlap::detail {
namespace {

SignRecipe recipe_with(Method method, SignSettings settings, const KernelSpectrum& spectrum) {
  settings.method = method;
  return {settings, spectrum};
}

/// None if it would pass max_iterations.
std::optional<int> chebyshev_degree(const SignRecipe& recipe) {
  Goal goal = recipe.goal(recipe.settings.tolerance);
  try {
    return chebyshev_history(recipe.range, {recipe.rational, recipe.range}, goal).iterations();
  } catch (const AccuracyError&) {
    return std::nullopt;
  }
}

struct Trial {
  int iterations = 0;
  double shift_updates = 0;
  bool converged = false;
};

/// Conjugate gradient on a random source, for at most `limit` iterations.
Trial try_conjugate_gradient(const HermitianOperator& h, const SignRecipe& recipe,
                             const Field& modes, int limit) {
  const Field work("overlap::sign::trial", h.space(), 2);
  h.randomize(work[0], 0);
  if (modes.columns() > 0) add_combinations(work[0], modes, inner_products(modes, work[0]), -1);
  ConjugateGradient cg(norm(work[0]));
  ShiftFactors shifts(recipe.rational, recipe.range);
  const double error = recipe.settings.tolerance / 2;
  Trial trial;
  for (; trial.iterations < limit && !trial.converged; ++trial.iterations) {
    cg.step(h, work[0], work[1]);
    shifts.advance(cg.history.alpha.back(), cg.history.beta.back());
    trial.shift_updates += shifts.live();
    if (recipe.settings.drop_converged)
      shifts.drop_converged(cg.residual(), error / (2 * recipe.poles()), 0);
    trial.converged = shifts.error_bound(cg.residual()) <= error;
    report_progress("choosing a method", trial.iterations);
  }
  return trial;
}

MethodChoice fastest_that_fits(const HermitianOperator& h, const SignSettings& settings,
                               const KernelSpectrum& spectrum) {
  const SignRecipe chebyshev = recipe_with(Method::chebyshev, settings, spectrum);
  SignSettings enough_poles = settings;
  enough_poles.poles = 0;
  const SignRecipe lean = recipe_with(Method::single_pass_lean, enough_poles, spectrum);
  const bool lean_fits = lean.bytes(h.space()) <= settings.memory;
  const std::optional<int> degree = chebyshev_degree(chebyshev);

  // Costs are vectors moved through memory. Conjugate gradient is given up once it cannot win.
  const double sweeps = 2 * h.traffic_per_sweep();
  const double of_chebyshev = degree ? *degree * (sweeps + 1) : HUGE_VAL;
  const double least_per_iteration = lean_fits ? sweeps + 3 + 0.4 * lean.poles() : 2 * sweeps + 1;
  const auto limit = static_cast<int>(std::min<double>(
      of_chebyshev / std::min(least_per_iteration, 2 * sweeps + 1), settings.max_iterations));
  const Trial trial = try_conjugate_gradient(h, lean, spectrum.deflated.vectors, limit);
  const double of_two_pass = trial.iterations * (2 * sweeps + 1);
  const double of_lean =
      lean_fits ? trial.iterations * (sweeps + 3) + 2 * trial.shift_updates : HUGE_VAL;

  std::string reason = fmt::format("a polynomial needs {} iterations and conjugate gradient {}{}",
                                   degree ? std::to_string(*degree) : "too many",
                                   trial.converged ? "" : "more than ", trial.iterations);
  if (degree && (!trial.converged || of_chebyshev <= std::min(of_two_pass, of_lean))) {
    return {chebyshev, reason + ", each of which costs more"};
  }
  if (of_lean < of_two_pass)
    return {lean, reason + ", and updating the shifts costs less than a second pass"};
  reason += lean_fits ? ", and a second pass costs less than updating the shifts"
                      : ", and a single pass does not fit in memory";
  return {recipe_with(Method::two_pass, enough_poles, spectrum), reason};
}

void require_fit(const SignRecipe& recipe, VectorSpace space, const KernelSpectrum& spectrum) {
  const SignSettings& settings = recipe.settings;
  if (recipe.bytes(space) <= settings.memory) return;
  std::string advice;
  for (const Method other : {Method::single_pass_lean, Method::two_pass}) {
    const double bytes = recipe_with(other, settings, spectrum).bytes(space);
    advice = fmt::format(
        bytes <= settings.memory ? "{} would fit, in {}" : "no method fits: even {} needs {}",
        name_of(other), format_bytes(bytes));
    if (bytes <= settings.memory) break;
  }
  throw InputError(fmt::format("{} needs {} of work space, but the memory allowed is {}; {}",
                               name_of(settings.method), format_bytes(recipe.bytes(space)),
                               format_bytes(settings.memory), advice));
}

}  // namespace

void check_sign_settings(const SignSettings& settings, double rows) {
  if (!(settings.tolerance > 0 && settings.tolerance < 1)) {
    throw InputError(fmt::format("the sign function's tolerance must lie between 0 and 1; it is {}",
                                 settings.tolerance));
  }
  const int most_poles =
      settings.approximation == Approximation::polar ? pole_limit : zolotarev_pole_limit;
  if (settings.poles < 0 || settings.poles > most_poles) {
    throw InputError(fmt::format("this approximation takes at most {} poles, not {}", most_poles,
                                 settings.poles));
  }
  const double least = (3.0 + settings.deflate) * rows / ranks::count() * sizeof(Complex);
  if (least > settings.memory) {
    throw InputError(
        fmt::format("no method fits: the memory allowed is {}, and even two-pass needs {}{}",
                    format_bytes(settings.memory), format_bytes(least),
                    settings.deflate > 0 ? " with these deflated modes" : ""));
  }
  if (settings.method != Method::newton && settings.method != Method::dense) return;
  if (ranks::count() > 1)
    throw InputError(fmt::format("{} runs on one rank only; two-pass runs on any number",
                                 name_of(settings.method)));
  if (rows > dense_row_limit) {
    throw InputError(fmt::format(
        "{} takes at most {} rows, and H has {}, which would need {}; two-pass would fit, in {}",
        name_of(settings.method), dense_row_limit, rows,
        format_bytes(4 * rows * rows * sizeof(Complex)), format_bytes(least)));
  }
}

MethodChoice choose_method(const HermitianOperator& h, SignSettings settings,
                           const KernelSpectrum& spectrum) {
  check_sign_settings(settings, h.rows());
  if (settings.precision == Precision::mixed && h.single_precision() == nullptr)
    settings.precision = Precision::full;
  if (settings.method != Method::automatic) {
    const SignRecipe recipe(settings, spectrum);
    require_fit(recipe, h.space(), spectrum);
    return {recipe, ""};
  }
  if (recipe_with(Method::chebyshev, settings, spectrum).bytes(h.space()) > settings.memory)
    settings.precision = Precision::full;
  return fastest_that_fits(h, settings, spectrum);
}

}  // namespace overlap::detail
