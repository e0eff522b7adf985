#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/fields/detail/shape_check.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/solvers/detail/stacked_operator.hpp>
#include <overlap/solvers/sign/detail/dense_matrix.hpp>
#include <overlap/solvers/sign/detail/sign_problem.hpp>
#include <overlap/solvers/sign/sign_function.hpp>

namespace overlap {
namespace {

KernelSpectrum checked_spectrum(const HermitianOperator& h, const SignSettings& settings,
                                std::optional<KernelSpectrum> shared) {
  if (!shared) {
    // The single-precision copy of H that the set-up makes is kept if the plan needs it too.
    if (settings.precision == Precision::mixed) h.single_precision();
    return analyse_kernel(h, settings);
  }
  const detail::ShapeCheck check("SignFunction");
  const detail::Argument modes{"spectrum.deflated.vectors", shared->deflated.vectors};
  check.in_space(modes, h.space())
      .has_columns(modes, static_cast<long>(shared->deflated.values.size()));
  const Interval range = shared->remaining;
  if (!(range.low > 0 && range.low <= range.high && std::isfinite(range.high)))
    check.refuse("spectrum.remaining must be a range above 0, as analyse_kernel() finds it");
  if (shared->is_claimed && detail::traits_of(settings.method).dense != nullptr)
    check.refuse("a dense method cannot test a claimed range; give analyse_kernel() its settings");
  return std::move(*shared);
}

SignSettings deflating(SignSettings settings, const KernelSpectrum& spectrum) {
  settings.deflate = spectrum.deflated.vectors.columns();
  settings.chooses_deflation = false;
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

/// The sources of a block as an iteration wants them: in its first work vector, and of one norm.
class SignFunction::Sources {
 public:
  Sources(Field b, const Field& work) : b_(std::move(b)), loaded_(Field::inside(work, b_.space())) {
    for (int i = 0; i < b_.columns(); ++i) {
      const double largest = largest_magnitude(b_[i]);
      factors_.push_back(largest > 0 ? normalising_factor(largest) : 0);
    }
    load();
    for (int i = 0; i < b_.columns(); ++i) {
      if (factors_[i] == 0) continue;
      const double own = overlap::norm(loaded_[i]);
      if (norm_ == 0) norm_ = own;
      if (own == norm_) continue;
      factors_[i] *= norm_ / own;
      axpby(loaded_[i], factors_[i], b_[i], 0);
    }
  }

  void load() const {
    for (int i = 0; i < b_.columns(); ++i) axpby(loaded_[i], factors_[i], b_[i], 0);
  }
  const Field& loaded() const { return loaded_; }
  /// That of each source but those that are zero; 0 if all are.
  double norm() const { return norm_; }
  /// What scaled a source; 0 if it is zero.
  double factor(int column) const { return factors_[column]; }

 private:
  Field b_, loaded_;
  std::vector<double> factors_;
  double norm_ = 0;
};

SignFunction::SignFunction(const SignSettings& settings, HeldOperator h,
                           std::optional<KernelSpectrum> shared)
    : h_(std::move(h)),
      space_(h_.get().space()),
      spectrum_(checked_spectrum(h_.get(), settings, std::move(shared))),
      choice_(detail::choose_method(h_.get(), deflating(settings, spectrum_), spectrum_)) {
  const detail::SignRecipe& recipe = choice_.recipe;
  if (detail::DenseSign* const dense = recipe.method().dense)
    matrix_ =
        detail::columns_of(dense(detail::matrix_of(h_.get()), recipe.range), h_.get().space());
  work_ = detail::WorkSpace(detail::StackedOperator(h_.get(), recipe.settings.block),
                            recipe.work_vectors(), recipe.settings.precision == Precision::mixed);
}

SignReport worst_of(const SignReport& a, const SignReport& b) {
  return {std::max(a.iterations, b.iterations), std::max(a.single_iterations, b.single_iterations),
          std::max(a.error_bound, b.error_bound)};
}

SignReport SignFunction::apply(const Field& y, const Field& b, double tolerance) const {
  detail::ShapeCheck("SignFunction::apply")
      .in_space({"b", b}, h_.get().space())
      .alike({"y", y}, {"b", b})
      .same_or_apart({"y", y}, {"b", b});
  SignReport worst;
  for (int first = 0; first < b.columns(); first += settings().block) {
    const int count = std::min(settings().block, b.columns() - first);
    const SignReport report = apply_to_block(y.slice(first, count), b.slice(first, count),
                                             std::clamp(tolerance, settings().tolerance, 1.0),
                                             choice_.recipe.method().iterative);
    worst = worst_of(worst, report);
  }
  return worst;
}

SignReport SignFunction::apply_to_block(const Field& y, const Field& b, double tolerance,
                                        const Iteration& iteration) const {
  const detail::WorkSpace work = work_.for_shorter(detail::StackedOperator(h_.get(), b.columns()));
  const Sources sources(b, work.doubles[0]);
  if (sources.norm() == 0) {
    set_zero(y);
    return {};
  }
  const detail::SignRecipe& recipe = choice_.recipe;
  SignReport report{0, 0, recipe.floor + recipe.rational.error};
  if (recipe.method().dense != nullptr) {
    detail::multiply_dense(y, matrix_, sources.loaded());
  } else {
    report = iterate(y, sources, work, tolerance, iteration);
  }

  for (int i = 0; i < y.columns(); ++i) {
    if (sources.factor(i) == 0) continue;
    // sign(H) is unitary, which gives a cheap and independent check. The norms round too.
    const double lost = std::abs(norm(y[i]) / sources.norm() - 1);
    if (!(lost <= report.error_bound + 1e-12)) {
      throw AccuracyError(fmt::format(
          "sign(H) changed the source's norm by {:.1e}, more than its error bound of {:.1e}; "
          "is H Hermitian, and unchanged since the plan was made?",
          lost, report.error_bound));
    }
    if (sources.factor(i) != 1) scale(y[i], 1 / sources.factor(i));
  }
  return report;
}

SignReport SignFunction::iterate(const Field& y, const Sources& sources,
                                 const detail::WorkSpace& work, double tolerance,
                                 const Iteration& iteration) const {
  const detail::SignRecipe& recipe = choice_.recipe;
  const Modes& modes = spectrum_.deflated;
  const Field& r = sources.loaded();
  Matrix low_part = modes.values.empty() ? Matrix() : inner_products(modes.vectors, r);
  add_combinations(r, modes.vectors, low_part, -1);
  const auto load_source = [&] {
    sources.load();
    add_combinations(r, modes.vectors, low_part, -1);
  };
  // The rule is relative to what is left, which can only make it stricter. A rest that is within
  // half the tolerance needs no iteration at all.
  const double norm_rest = modes.values.empty() && r.columns() == 1 ? sources.norm() : norm(r);
  const double rest = norm_rest / sources.norm();
  SignReport report{0, 0, recipe.floor + rest};
  if (rest > 0.5 * (tolerance - recipe.floor)) {
    const detail::StackedOperator h(h_.get(), r.columns());
    const double spread = r.columns() > 1 ? std::max(1.0, rest) : 1;
    detail::StoppingRule stop = recipe.stopping_rule(tolerance, spread);
    iteration(Field::inside(y, h.space()), {h, recipe, work, norm_rest, load_source}, stop);
    report = {stop.iterations(), stop.single_iterations(),
              recipe.floor + recipe.rational.error + stop.error_left() * rest / spread};
  } else {
    set_zero(y);
  }
  for (int j = 0; j < low_part.columns(); ++j) {
    for (int i = 0; i < low_part.rows(); ++i) low_part(i, j) *= std::copysign(1.0, modes.values[i]);
  }
  add_combinations(y, modes.vectors, low_part);
  return report;
}

}  // namespace overlap
