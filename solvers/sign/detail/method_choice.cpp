#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/solvers/sign/chebyshev.hpp>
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
  StoppingRule stop = recipe.stopping_rule(recipe.settings.tolerance);
  try {
    return chebyshev_coefficients(recipe, stop).iterations();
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
  CgState cg(norm(work[0]));
  ShiftFactors shifts(recipe.rational, recipe.range);
  const StoppingRule stop = recipe.stopping_rule(recipe.settings.tolerance);
  Trial trial;
  for (; trial.iterations < limit && !trial.converged; ++trial.iterations) {
    cg_iteration(h, work[0], work[1], cg);
    shifts.advance(cg.past.alpha.back(), cg.past.beta.back());
    trial.shift_updates += shifts.live();
    if (recipe.settings.drop_converged) stop.drop_converged(shifts, recipe.poles(), cg.residual());
    trial.converged = stop.is_met_by(cg.residual(), shifts.error_bound(cg.residual()));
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
  const bool lean_fits = lean.bytes(h) <= settings.memory;
  const std::optional<int> degree = chebyshev_degree(chebyshev);

  // Costs are vectors moved through memory in an iteration. A second pass reads and writes y every
  // other time. A single pass reads r, reads and writes x, and does the same to each live p^s.
  const double sweeps = 2 * h.traffic_per_sweep();
  const double chebyshev_step = sweeps + 1;
  const double two_pass_step = sweeps + chebyshev_step;
  const double lean_step = sweeps + 3;
  constexpr double shift_update = 2;
  const double of_chebyshev = degree ? *degree * chebyshev_step : HUGE_VAL;

  // The trial ends once it could not win even if four fifths of the shifts were dropped at once.
  const double least_step =
      lean_fits ? std::min(lean_step + shift_update * 0.2 * lean.poles(), two_pass_step)
                : two_pass_step;
  const auto limit =
      static_cast<int>(std::min<double>(of_chebyshev / least_step, settings.max_iterations));
  const Trial trial = try_conjugate_gradient(h, lean, spectrum.deflated.vectors, limit);
  const double of_two_pass = trial.iterations * two_pass_step;
  const double of_lean =
      lean_fits ? trial.iterations * lean_step + shift_update * trial.shift_updates : HUGE_VAL;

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

void require_fit(const SignRecipe& recipe, const HermitianOperator& h,
                 const KernelSpectrum& spectrum) {
  const SignSettings& settings = recipe.settings;
  if (recipe.bytes(h) <= settings.memory) return;
  std::string advice;
  for (const Method other : {Method::single_pass_lean, Method::two_pass}) {
    const double bytes = recipe_with(other, settings, spectrum).bytes(h);
    advice = fmt::format(
        bytes <= settings.memory ? "{} would fit, in {}" : "no method fits: even {} needs {}",
        name_of(other), format_bytes(bytes));
    if (bytes <= settings.memory) break;
  }
  throw InputError(fmt::format("{} needs {} of work space, but the memory allowed is {}; {}",
                               name_of(settings.method), format_bytes(recipe.bytes(h)),
                               format_bytes(settings.memory), advice));
}

MethodChoice method_for(const HermitianOperator& h, SignSettings settings,
                        const KernelSpectrum& spectrum) {
  check_sign_settings(settings, h.rows());
  if (settings.precision == Precision::mixed && h.single_precision() == nullptr)
    settings.precision = Precision::full;
  if (settings.method != Method::automatic) {
    const SignRecipe recipe(settings, spectrum);
    require_fit(recipe, h, spectrum);
    return {recipe, ""};
  }
  if (recipe_with(Method::chebyshev, settings, spectrum).bytes(h) > settings.memory)
    settings.precision = Precision::full;
  return fastest_that_fits(h, settings, spectrum);
}

/// The most sources at once that are wanted and fit.
int block_for(const HermitianOperator& h, const SignRecipe& recipe) {
  if (recipe.method().dense != nullptr) return 1;
  const SignSettings& settings = recipe.settings;
  int block = settings.block > 0 ? settings.block : std::max(1, h.best_block());
  if (settings.sources > 0) block = std::min(block, settings.sources);
  // Work space that a block pushes out of the cache costs more than the threads gain.
  const bool minds_cache = settings.block == 0 && backend().host_memory && !caches().empty();
  const double room = minds_cache
                          ? std::min(settings.memory, static_cast<double>(caches().back().bytes))
                          : settings.memory;
  while (block > 1 && recipe.bytes(h, block) > room) --block;
  return block;
}

}  // namespace

MethodChoice choose_method(const HermitianOperator& h, const SignSettings& settings,
                           const KernelSpectrum& spectrum) {
  MethodChoice choice = method_for(h, settings, spectrum);
  choice.recipe.settings.block = block_for(h, choice.recipe);
  if (choice.recipe.settings.precision == Precision::mixed)
    choice.recipe.extra_rounding = h.single_precision()->extra_rounding();
  return choice;
}

}  // namespace overlap::detail
