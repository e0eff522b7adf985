#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <overlap/core/runtime/caches.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/runtime.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/solvers/approximation/chebyshev_scalars.hpp>
#include <overlap/solvers/linear/detail/shift_update.hpp>
#include <overlap/solvers/sign/chebyshev.hpp>
#include <overlap/solvers/sign/detail/method_choice.hpp>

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

/// The scalars that conjugate gradient would have on a random source.
class ExpectedScalars {
 public:
  explicit ExpectedScalars(const KernelSpectrum& spectrum)
      : sampled_(coefficients_of(spectrum.sample.t)), model_(effective_range(spectrum)) {}

  double alpha(int k) const {
    return sampled_.iterations() > 0 ? sampled_.alpha[place(k)] : model_.alpha(k);
  }
  double beta(int k) const {
    return sampled_.iterations() > 0 ? sampled_.beta[place(k)] : model_.beta(k);
  }

 private:
  /// Without a sample, it is taken to do as well as a polynomial on this range. It gains only on
  /// stray low modes, which a wide range suggests unless many modes are deflated.
  static Interval effective_range(const KernelSpectrum& spectrum) {
    const Interval range = spectrum.remaining;
    if (spectrum.deflated.values.size() >= tuning::modes_below_the_bulk ||
        range.condition() <= tuning::condition_of_the_bulk)
      return range;
    return {range.high / std::sqrt(tuning::condition_of_the_bulk * range.condition()), range.high};
  }

  /// Past its end, the last quarter of a sample is repeated.
  int place(int k) const {
    const int end = sampled_.iterations();
    const int period = (end + 3) / 4;
    return k < end ? k : end - period + (k - end) % period;
  }

  CgCoefficients sampled_;
  ChebyshevScalars model_;
};

struct Forecast {
  int iterations = 0;
  double shift_traffic = 0;
  bool converged = false;
};

/// Of conjugate gradient, for at most `limit` iterations. It takes no sweep.
Forecast forecast_conjugate_gradient(const SignRecipe& recipe, const KernelSpectrum& spectrum,
                                     int limit) {
  const ExpectedScalars scalars(spectrum);
  const int exhausted_at =
      spectrum.sample.steps() > 0 && spectrum.sample.is_exhausted() ? spectrum.sample.steps() : -1;
  ShiftFactors shifts(recipe.rational, recipe.range);
  const StoppingRule stop = recipe.stopping_rule(recipe.settings.tolerance);
  Forecast forecast;
  double residual = 1;
  for (int& k = forecast.iterations; k < limit && !forecast.converged; ++k) {
    shifts.advance(scalars.alpha(k), scalars.beta(k));
    residual *= k + 1 == exhausted_at ? 0 : std::sqrt(scalars.alpha(k + 1));
    forecast.shift_traffic += traffic_of_shifts(shifts.live(), recipe.poles());
    if (recipe.settings.drop_converged) stop.drop_converged(shifts, recipe.poles(), residual);
    forecast.converged = stop.is_met_by(residual, shifts.error_bound(residual));
  }
  return forecast;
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
  // other time.
  const double sweeps = 2 * h.traffic_per_sweep();
  const double chebyshev_step = sweeps + 1;
  const double two_pass_step = sweeps + chebyshev_step;
  const double of_chebyshev = degree ? *degree * chebyshev_step : HUGE_VAL;

  // The forecast ends once it could not win even if all shifts but one were dropped at once.
  const double least_step =
      lean_fits ? std::min(sweeps + traffic_of_shifts(1, lean.poles()), two_pass_step)
                : two_pass_step;
  const auto limit =
      static_cast<int>(std::min<double>(of_chebyshev / least_step, settings.max_iterations));
  const Forecast forecast = forecast_conjugate_gradient(lean, spectrum, limit);
  const double of_two_pass = forecast.iterations * two_pass_step;
  // The forecast may be short, and the iteration needs a share of the tolerance too.
  const bool lean_is_accurate =
      lean.stopping_rule(settings.tolerance).rounding_after(4 * forecast.iterations) <
      (settings.tolerance - lean.floor) / 8;
  const double of_lean =
      lean_fits && lean_is_accurate
          ? (forecast.iterations * sweeps + forecast.shift_traffic) / tuning::worth_the_memory
          : HUGE_VAL;

  std::string reason =
      fmt::format("a polynomial needs {} iterations and conjugate gradient {}{}",
                  degree ? std::to_string(*degree) : "too many",
                  forecast.converged ? "about " : "more than ", forecast.iterations);
  if (degree && (!forecast.converged || of_chebyshev <= std::min(of_two_pass, of_lean))) {
    return {chebyshev, reason + ", each of which costs more"};
  }
  if (of_lean < of_two_pass)
    return {lean, reason + ", and updating the shifts costs less than a second pass"};
  reason += !lean_fits         ? ", and a single pass does not fit in memory"
            : lean_is_accurate ? ", and a second pass costs less than updating the shifts"
                               : ", and a single pass rounds too much";
  return {recipe_with(Method::two_pass, enough_poles, spectrum), reason};
}

void require_fit(const SignRecipe& recipe, const HermitianOperator& h,
                 const KernelSpectrum& spectrum) {
  const SignSettings& settings = recipe.settings;
  if (recipe.bytes(h) <= settings.memory) return;
  std::string advice;
  for (const Method other : {Method::single_pass_lean, Method::two_pass}) {
    const double bytes = recipe_with(other, settings, spectrum).bytes(h);
    advice =
        bytes <= settings.memory
            ? fmt::format("{} would fit, in {}", name_of(other), format_bytes(bytes))
            : fmt::format("no method fits: even {} needs {}", name_of(other), format_bytes(bytes));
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
  const double memory = minds_cache
                            ? std::min(settings.memory, static_cast<double>(caches().back().bytes))
                            : settings.memory;
  while (block > 1 && recipe.bytes(h, block) > memory) --block;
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
