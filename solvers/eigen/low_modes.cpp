#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/approximation/chebyshev_scalars.hpp>
#include <overlap/solvers/eigen/low_modes.hpp>

namespace overlap {
namespace {

/// Vectors beyond those wanted set the gap on which convergence depends.
int block_for(int count) { return count + std::max(6, count / 3); }

class SubspaceIteration {
 public:
  SubspaceIteration(const HermitianOperator& h, int count, int block, double upper)
      : h_(h),
        count_(count),
        upper_(upper),
        v_("overlap::low_modes::block", h.space(), block),
        w_("overlap::low_modes::images", h.space(), block),
        scratch_("overlap::low_modes::scratch", h.space(), 2) {
    for (int i = 0; i < block; ++i) h.randomize(v_[i], ++seed_);
  }

  /// Damps everything above the block, by `gain` relative to the last wanted mode if that is safe.
  void filter(double gain) {
    const double wanted = sizes_[count_ - 1];
    // The cut stays clear of the wanted modes and of both ends, or the degree would have no limit.
    const double cut =
        std::min(std::max({sizes_.back(), 1.1 * wanted, 1e-4 * upper_}), 0.99 * upper_);
    const double growth =
        2 * std::sqrt(std::max(cut * cut - wanted * wanted, 1e-4 * cut * cut)) / upper_;
    // Lower modes outgrow the block's last vector; too much of that would leave it only rounding.
    // A factor of 1e8 leaves it half its digits.
    const double safe_degree = std::log(1e8) / (2 * std::atanh(cut / upper_));
    const int degree = 1 + static_cast<int>(std::min(safe_degree, std::log(2 * gain) / growth));
    const detail::ChebyshevScalars scalars({cut, upper_});
    const Field w = scratch_[0];
    for (int i = 0; i < v_.columns(); ++i) {
      const Field r = v_[i];
      for (int k = 0; k < degree; ++k) {
        h_.sweep(sweep_into(w).h_times(r).plus_old(scalars.alpha(k)));
        h_.sweep(sweep_into(r).h_times(w, scalars.beta(k)).plus_old(1));
        report_progress("low modes of H", i, v_.columns());
      }
    }
  }

  /// Rayleigh-Ritz on H^2, which unlike H gives no spurious small values.
  void sort_by_size() {
    for (int i = 0; i < v_.columns(); ++i) {
      while (!orthonormalise(v_[i], v_.slice(0, i))) h_.randomize(v_[i], ++seed_);
      h_.apply(w_[i], v_[i]);
    }
    const Eigensystem system = diagonalise(inner_products(w_, w_));
    combine(w_, v_, system.vectors);
    std::swap(v_, w_);
    sizes_.clear();
    for (const double value : system.values) sizes_.push_back(std::sqrt(std::max(value, 0.0)));
  }

  /// Separates the signs among the wanted vectors. The result lasts until the next sort_by_size().
  Modes resolve_signs() const {
    Modes modes{w_.slice(0, count_), {}, {}};
    for (int i = 0; i < count_; ++i) h_.apply(w_[i], v_[i]);
    const Eigensystem system = diagonalise(inner_products(v_.slice(0, count_), modes.vectors));
    combine(modes.vectors, v_.slice(0, count_), system.vectors);
    for (int i = 0; i < count_; ++i) purify(modes.vectors[i]);
    for (int i = 0; i < count_; ++i) {
      orthonormalise(modes.vectors[i], modes.vectors.slice(0, i));
      const Quality quality = quality_of(modes.vectors[i]);
      modes.values.push_back(quality.value);
      modes.residuals.push_back(quality.residual);
    }
    return modes;
  }

  double last_wanted_size() const { return sizes_[count_ - 1]; }
  void release_block() { v_ = Field(); }

 private:
  struct Quality {
    double value, residual;
  };

  Quality quality_of(const Field& unit) const {
    const Field image = scratch_[0];
    h_.apply(image, unit);
    const double value = real_dot(unit, image);
    axpby(image, -value, unit, 1);
    return {value, norm(image)};
  }

  /// Where the wanted vectors cut through a pair +-lambda, one of them mixes both signs.
  void purify(const Field& v) const {
    const Quality mixed = quality_of(v);
    const Field pure = scratch_[1];
    copy(pure, v);
    const double size = std::copysign(std::hypot(mixed.value, mixed.residual), mixed.value);
    if (size == 0) return;
    const double length2 =
        h_.sweep(sweep_into(pure).h_times(v, 1 / size).plus_old(1).returning_norm2());
    scale(pure, 1 / std::sqrt(length2));
    if (quality_of(pure).residual < mixed.residual / 2) copy(v, pure);
  }

  const HermitianOperator& h_;
  int count_;
  double upper_;
  Field v_, w_, scratch_;
  std::vector<double> sizes_;
  std::uint64_t seed_ = 0;
};

Modes sorted_copy(const Modes& modes) {
  std::vector<int> order(modes.values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::abs(modes.values[a]) < std::abs(modes.values[b]);
  });
  Modes sorted{
      Field("overlap::low_modes::vectors", modes.vectors.space(), modes.vectors.columns()), {}, {}};
  for (const int i : order) {
    copy(sorted.vectors[static_cast<int>(sorted.values.size())], modes.vectors[i]);
    sorted.values.push_back(modes.values[i]);
    sorted.residuals.push_back(modes.residuals[i]);
  }
  return sorted;
}

}  // namespace

int low_mode_work_vectors(int count) { return 2 * block_for(count) + 2; }

Modes find_low_modes(const HermitianOperator& h, int count, double upper, double absolute,
                     double relative) {
  const double rows = h.rows();
  if (count < 1 || count > rows)
    throw InputError(fmt::format("cannot find {} modes of an operator with {} rows", count, rows));
  if (!(upper > 0 && std::isfinite(upper)))
    throw InputError(fmt::format("find_low_modes: upper must bound |H|, but is {}", upper));
  SubspaceIteration iteration(h, count, static_cast<int>(std::min<double>(block_for(count), rows)),
                              upper);
  double best = HUGE_VAL;
  // A round gains orders of magnitude, so hundreds mean a cluster that the block cannot split.
  for (int round = 0, fruitless = 0; round < 500; ++round) {
    iteration.sort_by_size();
    const Modes modes = iteration.resolve_signs();
    const double worst = *std::max_element(modes.residuals.begin(), modes.residuals.end());
    const double goal = std::max(absolute, relative * iteration.last_wanted_size());
    // Two rounds without a real gain, at a residual that rounding can explain, are the floor.
    fruitless = worst < 0.7 * best ? 0 : fruitless + 1;
    best = std::min(best, worst);
    if (worst <= goal || (fruitless >= 2 && worst < 1e-12 * upper)) {
      iteration.release_block();
      return sorted_copy(modes);
    }
    // Aim ten times past the goal, and at enough to repay the dense work of a round.
    iteration.filter(std::max(10 * worst / std::max(goal, 1e-16), 1e3));
  }
  throw AccuracyError(fmt::format(
      "the lowest {} modes of H did not converge; their residual stayed at {:.1e}", count, best));
}

}  // namespace overlap
