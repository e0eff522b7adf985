#include <algorithm>

#include <fmt/core.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/sign/detail/dense_matrix.hpp>
#include <overlap/solvers/sign/detail/sign_problem.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap {
namespace {

KernelSpectrum checked_spectrum(const HermitianOperator& h, const SignSettings& settings,
                                std::optional<KernelSpectrum> shared) {
  if (!shared) {
    check_sign_settings(settings, h.rows());
    return analyse_kernel(h, settings.deflate, settings.tolerance);
  }
  const detail::ShapeCheck check("SignFunction");
  const detail::Argument modes{"spectrum.deflated.vectors", shared->deflated.vectors};
  check.in_space(modes, h.space())
      .has_columns(modes, static_cast<long>(shared->deflated.values.size()));
  const Interval range = shared->remaining;
  if (!(range.low > 0 && range.low <= range.high && std::isfinite(range.high)))
    check.refuse("spectrum.remaining must be a range above 0, as analyse_kernel() finds it");
  return std::move(*shared);
}

SignSettings deflating(SignSettings settings, const KernelSpectrum& spectrum) {
  settings.deflate = spectrum.deflated.vectors.columns();
  return settings;
}

/// A power of two that brings the source near 1, so that no square overflows and
/// no float underflows.
double normalising_factor(double largest) {
  if (!std::isfinite(largest)) throw InputError("the source holds NaN or infinity");
  // Beyond these, the factor or its inverse would leave the normal doubles.
  if (largest < 1e-300 || largest > 1e300) {
    throw InputError(fmt::format(
        "the source's largest entry is {:.1e}; it must be 0 or from 1e-300 to 1e300", largest));
  }
  const int exponent = std::ilogb(largest);
  // A source that is near 1 already is spared the pass that scales the result back.
  return std::abs(exponent) <= 8 ? 1 : std::ldexp(1.0, -exponent);
}

}  // namespace

SignFunction::SignFunction(const SignSettings& settings, HeldOperator h,
                           std::optional<KernelSpectrum> shared)
    : h_(std::move(h)),
      spectrum_(checked_spectrum(h_.get(), settings, std::move(shared))),
      choice_(detail::choose_method(h_.get(), deflating(settings, spectrum_), spectrum_)) {
  const detail::SignRecipe& recipe = choice_.recipe;
  if (detail::DenseSign* const dense = recipe.method().dense)
    matrix_ =
        detail::columns_of(dense(detail::matrix_of(h_.get()), recipe.range), h_.get().space());
  work_ = detail::WorkSpace(h_.get(), recipe.work_vectors(),
                            recipe.settings.precision == Precision::mixed);
}

SignReport SignFunction::apply(const Field& y, const Field& b, double tolerance) const {
  detail::ShapeCheck("SignFunction::apply")
      .in_space({"b", b}, h_.get().space())
      .alike({"y", y}, {"b", b})
      .same_or_apart({"y", y}, {"b", b});
  SignReport worst;
  for (int column = 0; column < b.columns(); ++column) {
    const SignReport report =
        apply_to_one(y[column], b[column], std::clamp(tolerance, settings().tolerance, 1.0));
    worst = {std::max(worst.iterations, report.iterations),
             std::max(worst.single_iterations, report.single_iterations),
             std::max(worst.error_bound, report.error_bound)};
  }
  return worst;
}

SignReport SignFunction::apply_to_one(const Field& y, const Field& b, double tolerance) const {
  const double largest = largest_magnitude(b);
  if (largest == 0) {
    set_zero(y);
    return {};
  }
  const detail::SignRecipe& recipe = choice_.recipe;
  const double factor = normalising_factor(largest);
  const Field r = work_.doubles[0];
  axpby(r, factor, b, 0);
  const double norm_b = norm(r);

  SignReport report{0, 0, recipe.floor + recipe.rational.error};
  if (recipe.method().dense != nullptr) {
    detail::multiply_dense(y, matrix_, r);
  } else {
    const Modes& modes = spectrum_.deflated;
    Matrix low_part = modes.values.empty() ? Matrix() : inner_products(modes.vectors, r);
    add_combinations(r, modes.vectors, low_part, -1);
    const auto load_source = [&] {
      axpby(r, factor, b, 0);
      add_combinations(r, modes.vectors, low_part, -1);
    };
    // The rule is relative to what is left, which can only make it stricter. A rest that is within
    // half the tolerance needs no iteration at all.
    const double norm_rest = modes.values.empty() ? norm_b : norm(r);
    if (norm_rest > 0.5 * (tolerance - recipe.floor) * norm_b) {
      detail::StoppingRule stop = recipe.stopping_rule(tolerance);
      recipe.method().iterative(y, {h_.get(), recipe, work_, norm_rest, load_source}, stop);
      report.iterations = stop.iterations();
      report.single_iterations = stop.single_iterations();
      report.error_bound += stop.error_left() * norm_rest / norm_b;
    } else {
      set_zero(y);
      report.error_bound = recipe.floor + norm_rest / norm_b;
    }
    for (int i = 0; i < low_part.rows(); ++i) low_part(i, 0) *= std::copysign(1.0, modes.values[i]);
    add_combinations(y, modes.vectors, low_part);
  }

  // sign(H) is unitary, which gives a cheap and independent check. The norms round too.
  const double lost = std::abs(norm(y) / norm_b - 1);
  if (!(lost <= report.error_bound + 1e-12)) {
    throw AccuracyError(fmt::format(
        "sign(H) changed the source's norm by {:.1e}, more than its error bound of {:.1e}; "
        "is H Hermitian, and unchanged since the plan was made?",
        lost, report.error_bound));
  }
  if (factor != 1) scale(y, 1 / factor);
  return report;
}

}  // namespace overlap
