#include <cmath>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/detail/chiral_modes.hpp>
#include <overlap/solvers/linear/linear_solvers.hpp>

namespace overlap::detail {
namespace {

/// What is left of the tolerance for the residual. A sign function with too few poles can take no
/// more than a quarter, and the user hears of those anyway.
double residual_goal(const ChiralModes& modes, int i, double tolerance) {
  return tolerance - std::min(modes.errors[i] / 2, tolerance / 4);
}

double worst_excess(const ChiralModes& modes, double tolerance) {
  double worst = 0;
  for (int i = 0; i < modes.size(); ++i)
    worst = std::max(worst, modes.residuals[i] / residual_goal(modes, i, tolerance));
  return worst;
}

/// A step of Jacobi and Davidson: beside all known modes, A - lambda is positive.
void correct_mode(const ChiralOperator& a, const ChiralModes& modes, int i, const Field& others,
                  double goal) {
  const auto project = [&](const Field& x) {
    for (const Field& known : {others, modes.vectors}) project_out<double>(x, {known, {}});
  };
  const double factor = std::max(0.3 * goal / modes.residuals[i], 1e-4);
  const InexactOperator shifted = [&](const Field& out, const Field& in, double) {
    // The error of a product returns magnified by the gap, which is taken to be a thousandth.
    a.apply(out, in, 1e-3 * factor);
    axpby(out, -modes.values[i], in, 1);
    project(out);
  };
  const Field v = modes.vectors[i];
  const Field x = a.make("overlap::spectrum::correction");
  a.apply(x, v);
  project(x);
  // The next measurement is the judge, also of a solve that has stalled.
  multi_shift_cg(shifted, {0.0}, x, x, factor, false);
  axpby(v, -1, x, 1);
  scale(v, 1 / norm(v));
}

}  // namespace

ChiralModes measure_modes(const ChiralOperator& a, const Field& vectors) {
  const int count = vectors.columns();
  ChiralModes modes{vectors, {}, {}, {}, a.make("overlap::spectrum::partners", count)};
  if (count == 0) return modes;
  const Field images = a.make("overlap::spectrum::images", count);
  std::vector<double> errors(count);
  for (int i = 0; i < count; ++i) {
    errors[i] = a.apply(images[i], vectors[i]);
    a.take_partner(modes.partners[i]);
  }
  const Eigensystem system =
      diagonalise(inner_products(vectors, images), inner_products(vectors, vectors));
  for (const Field& block : {vectors, images, modes.partners}) rotate(block, system.vectors);
  modes.values = system.values;
  for (int j = 0; j < count; ++j) {
    axpby(images[j], -modes.values[j], vectors[j], 1);
    modes.residuals.push_back(norm(images[j]));
    double& error = modes.errors.emplace_back();
    for (int i = 0; i < count; ++i) error += std::abs(system.vectors(i, j)) * errors[i];
  }
  return modes;
}

void polish_modes(const ChiralOperator& a, ChiralModes& modes, const Field& others,
                  double tolerance) {
  double best = HUGE_VAL;
  for (int fruitless = 0; worst_excess(modes, tolerance) > 1;) {
    const double excess = worst_excess(modes, tolerance);
    fruitless = excess < best / 2 ? 0 : fruitless + 1;
    best = std::min(best, excess);
    if (fruitless > 2) {
      throw AccuracyError(fmt::format(
          "the low modes of the overlap operator did not converge; a residual stayed at {:.1e}. "
          "Tighten the sign function's tolerance",
          best * tolerance));
    }
    modes.partners = {};
    for (int i = 0; i < modes.size(); ++i) {
      const double goal = residual_goal(modes, i, tolerance);
      if (modes.residuals[i] > goal) correct_mode(a, modes, i, others, goal);
    }
    modes = measure_modes(a, modes.vectors);
  }
}

}  // namespace overlap::detail
