#include <algorithm>
#include <climits>
#include <cmath>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/detail/split_block.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/operators/overlap/detail/chiral_history.hpp>
#include <overlap/operators/overlap/detail/chiral_search.hpp>
#include <overlap/operators/overlap/detail/levels.hpp>
#include <overlap/operators/overlap/detail/solver/accurate_sign.hpp>
#include <overlap/operators/overlap/overlap_spectrum.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/detail/completeness.hpp>

namespace overlap {
namespace {

using detail::ChiralModes;
using detail::ChiralOperator;

/// The index needs gaps of 40 times this, whatever the tolerance of the modes.
constexpr double loosest_sign_function = 5e-8;
/// Beyond this value, a wider gap above a tiny mode would not make its magnitude more certain.
constexpr double highest_floor = 1e-2;

/// A shorter one would be a poor start, and its mode is within 1e-12 of 0 or 1.
constexpr double shortest_partner = 1e-6;

int number_up_to(const std::vector<double>& values, double limit) {
  return static_cast<int>(std::upper_bound(values.begin(), values.end(), limit) - values.begin());
}

/// Of the positive modes. They are orthonormal, and have the negative chirality.
struct Partners {
  /// Those that are accurate as they are, and those that start the search.
  Field locked, seeds;
};

class SpectrumSearch {
 public:
  SpectrumSearch(const OverlapOperator& d, int count, double tolerance,
                 const OverlapHistory& history, double most_vectors)
      : plus_(d, 1, d.spinors().make("overlap::spectrum::work")),
        minus_(d, -1, plus_.work()),
        count_(count),
        resolution_(d, tolerance),
        history_(history),
        most_vectors_(most_vectors) {}

  OverlapSpectrum run() {
    ChiralModes positive = positive_modes();
    const double last = positive.values.back();
    gap_ = {lowest_gap_of(positive.values),
            std::max(positive.next_value, last + resolution_.least_gap(last) / 4)};
    positive_ = detail::levels_of(plus_, positive, zero_threshold());
    const std::vector<double> errors = detail::magnitude_errors(positive);
    for (int i = 0; i < positive.size(); ++i) positive_[i].magnitude_error = errors[i];
    Partners partners = carry_over(std::move(positive));
    find_negative_modes(partners);
    partners = {};
    tools_.reset();
    return detail::spectrum_of({positive_, negative_, zero_threshold(), gap_.low}, plus_.spinors(),
                               count_, tolerance());
  }

 private:
  double tolerance() const { return resolution_.tolerance; }
  /// Eigenvalues up to this count as zero.
  double zero_threshold() const {
    const OverlapOperator& d = plus_.overlap();
    return std::max({tolerance(), d.error_bound(), d.sign().approximation_error()});
  }
  ModeHistory history_for(int chirality, int count) const {
    return history_.modes ? history_.modes(chirality, count) : ModeHistory();
  }

  /// A search that has missed the tolerance aims lower.
  ChiralModes search(const ChiralOperator& a, detail::ChiralRequest request, ChiralModes modes) {
    const double usual = overlap_spectrum_vectors(count_);
    if (!tools_) tools_ = detail::sloppy_tools(a.overlap(), most_vectors_ - usual);
    // A positive level holds a half, its partner and a density. The work space takes two spinors.
    const double held = static_cast<double>(positive_.size()) * (1 + 0.5 / a.spinors().entries()) +
                        2 + tools_->vectors();
    request.vectors = usual - held;
    request.most_vectors = most_vectors_ - held - tools_->vectors_of_modes();
    detail::Resolution finer = resolution_;
    for (int tries = 0; tries < 4; ++tries) {
      modes = detail::search_chirality(a, *tools_, finer, request, std::move(modes));
      if (modes.are_within(tolerance())) return modes;
      finer.safety /= 8;
    }
    throw AccuracyError(fmt::format(
        "rounding in the sign function keeps the low modes of the overlap operator at a residual "
        "of {:.1e}; tighten its tolerance, or raise theirs",
        modes.worst_residual(modes.size())));
  }

  /// One of each pair that is wanted, and at least all modes up to the first above the floor.
  int wanted_positive(const std::vector<double>& values) const {
    const int zeros = number_up_to(values, zero_threshold());
    const double floor = std::max(floor_, zero_threshold() + resolution_.least_gap(0));
    const int wanted = std::max(zeros + (count_ - zeros + 1) / 2, number_up_to(values, floor) + 1);
    return detail::end_of_cluster(values,
                                  static_cast<int>(std::min<double>(wanted, plus_.dimension())),
                                  [&](double value) { return resolution_.least_gap(value); });
  }

  ChiralModes positive_modes() {
    // The longest list tells how many zero modes there are, and so how many modes are wanted.
    ModeHistory history = history_for(1, wanted_positive(history_for(1, INT_MAX).known.values));
    ChiralModes modes =
        detail::recall_modes(plus_, history, wanted_positive(history.known.values), tolerance());
    detail::ChiralRequest request;
    request.count = [this](const std::vector<double>& values) { return wanted_positive(values); };
    request.keep = history.keep;
    if (!history.known.is_proven() || modes.size() < wanted_positive(modes.values) ||
        !modes.are_within(tolerance()))
      modes = search(plus_, request, std::move(modes));
    // The magnitude of a tiny mode is certain only if all modes up to a wide gap are known.
    while (has_uncertain_magnitude(modes) && std::max(modes.next_value, floor_) < highest_floor) {
      floor_ = std::min(highest_floor, 30 * std::max(modes.values.back(), floor_));
      modes = search(plus_, request, std::move(modes));
    }
    detail::keep_modes(plus_, history, modes, modes.size(), tolerance());
    modes.images = {};
    return modes;
  }

  bool has_uncertain_magnitude(const ChiralModes& modes) const {
    const std::vector<double> errors = detail::magnitude_errors(modes);
    return modes.are_squares && *std::max_element(errors.begin(), errors.end()) > 2 * tolerance();
  }

  /// The lowest value above the zeros that is far from every mode, in both chiralities alike.
  double lowest_gap_of(const std::vector<double>& values) const {
    const double distance = resolution_.least_gap(0) / 8;
    double threshold = std::max(zero_threshold(), distance);
    for (const double value : values) {
      if (std::abs(value - threshold) < distance) threshold = value + distance;
    }
    return threshold;
  }

  /// sign(H) carries a mode with 0 < lambda < 1 over to the other chirality, and its residual too.
  /// The locked partners become negative levels.
  Partners carry_over(ChiralModes positive) {
    std::vector<int> order;
    std::vector<double> bounds(positive.size(), HUGE_VAL);
    for (int i = 0; i < positive.size(); ++i) {
      // A mode at 0 or 1 leaves only its own error there.
      const double length = norm(positive.partners[i]);
      if (length <= std::max(shortest_partner, positive_[i].magnitude_error)) continue;
      order.push_back(i);
      scale(positive.partners[i], 1 / length);
      if (detail::has_partner(positive.values[i], zero_threshold()))
        bounds[i] = (positive.bound(i) + 2 * positive.errors[i]) / (2 * length);
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](int i, int j) { return bounds[i] < bounds[j]; });
    const Field all = minus_.make("overlap::spectrum::partners", static_cast<int>(order.size()));
    int locked = 0;
    for (int k = 0; k < all.columns(); ++k) {
      const int i = order[k];
      copy(all[k], positive.partners[i]);
      if (!orthonormalise(all[k], all.slice(0, k))) set_zero(all[k]);
      axpby(positive.partners[i], -1, all[k], 1);
      const double bound = bounds[i] + norm(positive.partners[i]);
      if (locked < k || !(bound <= tolerance())) continue;
      negative_.push_back({positive.values[i], bound, -1, all[locked++], positive_[i].density});
    }
    return {all.slice(0, locked), all.slice(locked, all.columns() - locked)};
  }

  /// All that are not locked. Beside the partners, only those below the gap are looked for, unless
  /// `count` reaches the eigenvalue 1, which has no partners either.
  void find_negative_modes(const Partners& partners) {
    const int lacking = count_ - static_cast<int>(positive_.size() + negative_.size());
    detail::ChiralRequest request;
    request.count = [&](const std::vector<double>& values) {
      return std::max(lacking, number_up_to(values, gap_.high));
    };
    request.locked = partners.locked;
    request.known_gap = gap_;

    ModeHistory history = history_for(-1, INT_MAX);
    if (!has_same_modes_below(history.known.goal)) history.known = {};
    ChiralModes modes =
        joined(detail::recall_modes(minus_, history, number_up_to(history.known.values, gap_.high),
                                    tolerance()),
               partners);
    if (partners.locked.columns() < minus_.dimension() &&
        (!history.known.is_proven() || modes.size() < lacking || !modes.are_within(tolerance())))
      modes = search(minus_, request, std::move(modes));
    detail::keep_modes(minus_, history, modes, modes.size(), gap_.low);
    for (const detail::ModeLevel& level : detail::levels_of(minus_, modes, zero_threshold()))
      negative_.push_back(level);
  }

  /// The modes in the span of the known ones and the seeds, beside the locked ones.
  ChiralModes joined(ChiralModes known, const Partners& partners) const {
    if (partners.seeds.columns() == 0 &&
        (known.size() == 0 ||
         frobenius_norm(inner_products(partners.locked, known.vectors)) < 1e-11))
      return known;
    const Field all =
        minus_.make("overlap::spectrum::vectors", known.size() + partners.seeds.columns());
    int count = 0;
    for (int i = 0; i < all.columns(); ++i) {
      copy(all[count], i < known.size() ? known.vectors[i] : partners.seeds[i - known.size()]);
      const detail::SplitBlock<double> before{partners.locked, all.slice(0, count)};
      detail::project_out(all[count], before);
      if (norm(all[count]) > 0.5 && detail::orthonormalise_split(all[count], before)) ++count;
    }
    known = {};
    return detail::measure_modes(minus_, all.slice(0, count), tolerance());
  }

  /// Whether a list that is complete up to another threshold has the modes below ours.
  bool has_same_modes_below(double other) const {
    return std::all_of(positive_.begin(), positive_.end(), [&](const detail::ModeLevel& level) {
      return (level.value <= other) == (level.value <= gap_.low);
    });
  }

  ChiralOperator plus_, minus_;
  int count_;
  detail::Resolution resolution_;
  const OverlapHistory& history_;
  double most_vectors_;
  std::unique_ptr<detail::SloppyTools> tools_;
  /// The positive modes go on beyond this.
  double floor_ = 0;
  /// The index counts the modes below its lower end, and all up to its upper end are known.
  Interval gap_{};
  std::vector<detail::ModeLevel> positive_, negative_;
};

}  // namespace

OverlapSpectrum normalised(OverlapSpectrum spectrum, double normalisation) {
  for (std::vector<double>* sizes : {&spectrum.magnitudes, &spectrum.magnitude_errors}) {
    for (double& size : *sizes) size *= normalisation;
  }
  for (std::vector<double>* squares :
       {&spectrum.modes.values, &spectrum.modes.residuals, &spectrum.doubtful}) {
    for (double& square : *squares) square *= normalisation * normalisation;
  }
  spectrum.zero_threshold *= normalisation * normalisation;
  return spectrum;
}

double tolerance_before_normalising(double tolerance, double normalisation) {
  return tolerance / std::max(1.0, normalisation * normalisation);
}

double overlap_spectrum_workload(int count, double tolerance) {
  return tuning::sign_functions_of_a_search.at(count) * std::log(tolerance) / std::log(1e-8);
}

int overlap_spectrum_vectors(int count) {
  // The search with its modes, or the result with the halves that it is made from.
  return std::max((count + count / 2 + tuning::spare_chiral_vectors) / 2, count + count / 2 + 1) +
         2;
}

double vectors_of_a_tighter_sign(double sign_tolerance) {
  return sign_tolerance > loosest_sign_function ? detail::AccurateSign::least_vectors : 0;
}

OverlapSpectrum find_overlap_spectrum(const OverlapOperator& d, int count, double tolerance,
                                      const OverlapHistory& history, double most_vectors) {
  const double rows = static_cast<double>(d.spinors().lattice().volume()) * d.spinors().entries();
  if (count < 1 || count > rows)
    throw InputError(fmt::format("cannot find {} modes of an operator with {} rows", count, rows));
  if (!(tolerance > 0 && tolerance < 1))
    throw InputError(
        fmt::format("the tolerance of modes must lie between 0 and 1; it is {}", tolerance));
  if (d.sign().settings().tolerance <= loosest_sign_function)
    return SpectrumSearch(d, count, tolerance, history, most_vectors).run();
  detail::AccurateSign sign(d);
  sign.tighten(loosest_sign_function);
  const long calls = sign.finest().sign_calls();
  OverlapSpectrum spectrum =
      SpectrumSearch(sign.finest(), count, tolerance, history, most_vectors - sign.vectors()).run();
  if (&sign.finest() != &d)
    d.count_sign_calls(static_cast<int>(sign.finest().sign_calls() - calls));
  return spectrum;
}

}  // namespace overlap
