#include <algorithm>
#include <climits>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/detail/chiral_history.hpp>
#include <overlap/operators/overlap/detail/chiral_search.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>

namespace overlap {
namespace {

using detail::ChiralModes;
using detail::ChiralOperator;

/// The half-size vectors of a search, half of them for its modes. More would save no products.
int room_for(int count) { return count + 44; }

/// One mode of the result.
struct Level {
  double value, residual;
  int chirality;
  Field half;
  Density density;
};

class SpectrumSearch {
 public:
  SpectrumSearch(const OverlapOperator& d, int count, double tolerance,
                 const OverlapHistory& history)
      : plus_(d, 1, d.spinors().make("overlap::spectrum::work")),
        minus_(d, -1, plus_.work()),
        count_(count),
        tolerance_(tolerance),
        history_(history) {}

  OverlapSpectrum run() {
    ChiralModes positive = positive_modes();
    add_levels(plus_, positive);
    positive_count_ = positive.size();
    ChiralModes negative = negative_modes(carry_over(std::move(positive)));
    add_levels(minus_, negative);
    negative.partners = {};
    return result();
  }

 private:
  /// Those of the positive modes, orthonormal. The first are accurate as they are.
  struct Partners {
    Field all;
    int accurate;
  };

  double threshold() const { return detail::zero_threshold(plus_.overlap(), tolerance_); }
  bool has_partner(double value) const { return value > threshold() && 1 - value > threshold(); }
  int zeros_among(const std::vector<double>& values) const {
    return static_cast<int>(std::upper_bound(values.begin(), values.end(), threshold()) -
                            values.begin());
  }
  ModeHistory history_for(int chirality, int count) const {
    return history_.modes ? history_.modes(chirality, count) : ModeHistory();
  }

  /// All zero modes, and one of each pair that is wanted. One mode that is not zero ends the
  /// former.
  ChiralModes positive_modes() const {
    const auto wanted = [this](const std::vector<double>& values) {
      const int zeros = zeros_among(values);
      return static_cast<int>(
          std::min<double>(plus_.dimension(), zeros + std::max(1, (count_ - zeros + 1) / 2)));
    };
    // The longest list tells how many zero modes there are, and so how many modes are wanted.
    ModeHistory history = history_for(1, wanted(history_for(1, INT_MAX).known.values));
    ChiralModes modes = detail::recall_modes(plus_, history, wanted(history.known.values));
    if (!history.known.is_complete || modes.size() != wanted(modes.values) ||
        detail::worst_residual(modes) > 10 * tolerance_) {
      const detail::ChiralRequest request{tolerance_, room_for(count_), wanted, HUGE_VAL,
                                          true,       history.keep};
      modes = detail::search_chirality(plus_, request, {}, std::move(modes));
    }
    detail::polish_modes(plus_, modes, {}, tolerance_);
    detail::keep_modes(plus_, history, modes, modes.size(), tolerance_);
    return modes;
  }

  /// sign(H) carries a mode with 0 < lambda < 1 over to the other chirality, and its residual too.
  Partners carry_over(ChiralModes positive) {
    std::vector<int> order;
    std::vector<double> bounds(positive.size());
    for (int i = 0; i < positive.size(); ++i) {
      if (!has_partner(positive.values[i])) continue;
      order.push_back(i);
      const double length = norm(positive.partners[i]);
      scale(positive.partners[i], 1 / length);
      bounds[i] = (positive.bound(i) + positive.errors[i]) / length;
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](int i, int j) { return bounds[i] < bounds[j]; });
    Partners partners{minus_.make("overlap::spectrum::partners", static_cast<int>(order.size())),
                      0};
    for (int k = 0; k < partners.all.columns(); ++k) {
      const int i = order[k];
      const Field partner = partners.all[k];
      copy(partner, positive.partners[i]);
      orthonormalise(partner, partners.all.slice(0, k));
      axpby(positive.partners[i], -1, partner, 1);
      const double bound = bounds[i] + norm(positive.partners[i]);
      if (partners.accurate < k || !(bound <= tolerance_)) continue;
      ++partners.accurate;
      levels_.push_back({positive.values[i], bound, -1, partner, levels_[i].density});
    }
    return partners;
  }

  /// Those that are no accurate partners. Only zero modes are looked for, unless `count` reaches
  /// the eigenvalue 1, which has no partners either.
  ChiralModes negative_modes(const Partners& partners) const {
    const int lacking = count_ - positive_count_ - partners.all.columns();
    const auto wanted = [&](const std::vector<double>& values) {
      return std::max(lacking, zeros_among(values) + 1);
    };
    ModeHistory history = history_for(-1, INT_MAX);
    if (!has_same_zeros_at(history.known.goal)) history.known = {};
    ChiralModes modes = detail::recall_modes(minus_, history, history.known.size());
    if (!history.known.is_complete || modes.size() < lacking ||
        detail::worst_residual(modes) > 10 * tolerance_) {
      // Beside the partners, what is not zero is at least the last positive mode.
      const double ceiling = lacking > 0 ? HUGE_VAL : levels_[positive_count_ - 1].value / 2;
      modes = detail::search_chirality(
          minus_, {tolerance_, room_for(count_) - positive_count_, wanted, ceiling}, partners.all,
          std::move(modes));
    }
    if (const int rough = partners.all.columns() - partners.accurate; rough > 0) {
      const Field own = minus_.make("overlap::spectrum::vectors", modes.size() + rough);
      copy(own.slice(0, modes.size()), modes.vectors);
      copy(own.slice(modes.size(), rough), partners.all.slice(partners.accurate, rough));
      modes = detail::measure_modes(minus_, own);
    }
    detail::polish_modes(minus_, modes, partners.all.slice(0, partners.accurate), tolerance_);
    detail::keep_modes(minus_, history, modes, zeros_among(modes.values), threshold());
    return modes;
  }

  /// A tiny pair counts as two zero modes or as none, according to the threshold.
  bool has_same_zeros_at(double other) const {
    return std::all_of(levels_.begin(), levels_.end(), [&](const Level& level) {
      return (level.value <= other) == (level.value <= threshold());
    });
  }

  void add_levels(const ChiralOperator& a, const ChiralModes& modes) {
    for (int i = 0; i < modes.size(); ++i) {
      const Density density(a.spinors());
      const bool is_paired = has_partner(modes.values[i]);
      density.add(modes.vectors[i], is_paired ? 0.5 : 1);
      if (is_paired) density.add(modes.partners[i], 0.5 / norm2(modes.partners[i]));
      levels_.push_back(
          {modes.values[i], modes.bound(i), a.chirality(), modes.vectors[i], density});
    }
  }

  OverlapSpectrum result() {
    OverlapSpectrum spectrum;
    spectrum.zero_threshold = threshold();
    std::stable_sort(levels_.begin(), levels_.end(),
                     [](const Level& a, const Level& b) { return a.value < b.value; });
    for (const Level& level : levels_) {
      spectrum.zero_modes += level.value <= threshold() ? 1 : 0;
      spectrum.index += level.value <= threshold() ? level.chirality : 0;
    }
    for (const Level& level : levels_) {
      // A value within ten times the accuracy may as well be zero.
      // Zeros of both chiralities may as well be a very small pair.
      if (level.value > threshold() ? level.value <= 10 * threshold()
                                    : spectrum.zero_modes > std::abs(spectrum.index))
        spectrum.doubtful.push_back(level.value);
    }
    spectrum.modes.vectors = plus_.spinors().make("overlap::spectrum::vectors", count_);
    for (int i = 0; i < count_; ++i) {
      const Level& level = levels_.at(i);
      plus_.spinors().fill_from_half(spectrum.modes.vectors[i], level.half, level.chirality);
      spectrum.modes.values.push_back(std::clamp(level.value, 0.0, 1.0));
      spectrum.modes.residuals.push_back(level.residual);
      spectrum.chiralities.push_back(level.chirality);
      spectrum.densities.push_back(level.density);
    }
    return spectrum;
  }

  ChiralOperator plus_, minus_;
  int count_;
  double tolerance_;
  const OverlapHistory& history_;
  /// The positive modes come first, in their order.
  std::vector<Level> levels_;
  int positive_count_ = 0;
};

}  // namespace

double overlap_spectrum_workload(int count, double tolerance) {
  return (50 + 2.7 * count) * std::log(tolerance) / std::log(1e-8);
}

int overlap_spectrum_vectors(int count) {
  // The search with its modes, or the result with the halves that it is made from.
  return std::max((room_for(count) + count / 2) / 2, count + count / 2 + 1) + 2;
}

OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance,
                                      const OverlapHistory& history) {
  const double rows = static_cast<double>(d.spinors().lattice().volume()) * d.spinors().entries();
  if (count < 1 || count > rows)
    throw InputError(fmt::format("cannot find {} modes of an operator with {} rows", count, rows));
  if (!(tolerance > 0 && tolerance < 1))
    throw InputError(
        fmt::format("the tolerance of modes must lie between 0 and 1; it is {}", tolerance));
  return SpectrumSearch(d, count, tolerance, history).run();
}

OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance) {
  return find_overlap_spectrum(d, count, tolerance, {});
}

}  // namespace overlap
