#include <algorithm>
#include <cmath>
#include <numeric>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/eigen/detail/refinement.hpp>

namespace overlap::detail {
namespace {

/// Rayleigh-Ritz for H. Returns the values, which ascend in magnitude.
std::vector<double> diagonalise_within(const HermitianOperator& h, const Field& v) {
  const int count = v.columns();
  const Field images("overlap::low_modes::images", h.space(), std::min(count, 4));
  Matrix projected(count, count);
  Matrix gram(count, count);
  for (int first = 0; first < count; first += images.columns()) {
    const int width = std::min(images.columns(), count - first);
    const Field rest = v.slice(first, count - first);
    h.apply(images.slice(0, width), rest.slice(0, width));
    for (const auto& [whole, right] : {std::pair(&projected, images), {&gram, rest}}) {
      const Matrix part = inner_products(rest, right.slice(0, width));
      for (int j = 0; j < width; ++j) {
        for (int i = j; i < part.rows(); ++i) {
          (*whole)(first + j, first + i) = std::conj(part(i, j));
          (*whole)(first + i, first + j) = part(i, j);
        }
      }
    }
  }
  const Eigensystem system = diagonalise(projected, gram);
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::abs(system.values[a]) < std::abs(system.values[b]);
  });
  rotate(v, columns_of(system.vectors, order));
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = system.values[order[i]];
  return values;
}

}  // namespace

void measure_residuals(const HermitianOperator& h, Modes& modes) {
  const Field residual("overlap::low_modes::residual", h.space());
  modes.residuals.clear();
  for (int i = 0; i < modes.vectors.columns(); ++i) {
    const Field v = modes.vectors[i];
    copy(residual, v);
    modes.residuals.push_back(std::sqrt(
        h.sweep(sweep_into(residual).h_times(v).plus_old(-modes.values[i]).returning_norm2())));
  }
}

template <class Real>
Modes refine_modes(const HermitianOperator& h, const Field& vectors, const Guards<Real>& guards,
                   const Refinement& refinement) {
  // The residual that rounding leaves in any case.
  const double floor = 0x1p-53 * refinement.upper;
  Modes modes{vectors, {}, {}};
  double best = HUGE_VAL;
  for (int fruitless = 0;;) {
    modes.values = diagonalise_within(h, vectors);
    measure_residuals(h, modes);
    const double worst =
        *std::max_element(modes.residuals.begin(), modes.residuals.begin() + refinement.count);
    const double goal = refinement.goal.at(modes.values[refinement.count - 1]);
    fruitless = worst < 0.5 * best ? 0 : fruitless + 1;
    best = std::min(best, worst);
    // Taking a sign out of a mixed vector can take some rounds that seem to gain nothing.
    if (worst <= goal || fruitless > (worst < 1000 * floor ? 0 : 3)) return modes;

    const ModeCorrection<Real> correction(h, guards, refinement.patience);
    for (int i = 0; i < vectors.columns(); ++i) {
      // The next diagonalisation mixes the errors of close modes.
      if (modes.residuals[i] > 0.7 * goal)
        correction.improve(vectors[i], std::max(0.7 * goal, floor));
      report_progress("refining modes of H", i + 1, vectors.columns());
      refinement.on_progress(modes);
    }
  }
}

template Modes refine_modes(const HermitianOperator&, const Field&, const Guards<double>&,
                            const Refinement&);
template Modes refine_modes(const HermitianOperator&, const Field&, const Guards<float>&,
                            const Refinement&);

}  // namespace overlap::detail
