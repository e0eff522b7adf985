#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/progress.hpp>
#include <overlap/solvers/detail/tuning.hpp>
#include <overlap/solvers/eigen/detail/completeness.hpp>
#include <overlap/solvers/eigen/detail/davidson.hpp>

namespace overlap::detail {
namespace {

/// Beside the wanted modes: two guards, the last step and the next, and two for the check.
constexpr int least_spare_columns = 6;
/// Without a preconditioner, a residual on 32^4 sites halves in some 50 steps.
constexpr int steps_of_a_stall = 150;
/// By then the basis is 256 times as wide, and the products are accurate.
constexpr int most_widenings = 8;

class Davidson {
 public:
  Davidson(const DavidsonProblem& problem, DavidsonBasis basis)
      : a_(problem), basis_(std::move(basis)) {
    reserve(std::max(a_.columns, size() + least_spare_columns));
    if (!a_.known_gap) add_random(block());
  }

  DavidsonResult run() {
    StallDetector stall(steps_of_a_stall, false);
    for (int idle_rounds = 0, most_wanted = 0;;) {
      restart();
      const bool has_measured = measure_spoilt_images();
      const std::vector<int> open = open_modes();
      keep_converged(open);
      report_convergence(open);
      if (wanted_ > most_wanted) stall.forget_residual();
      most_wanted = std::max(most_wanted, wanted_);

      int steps = 0;
      if (!open.empty() || watched() > size()) {
        steps = improve(open);
      } else if (!has_measured && !measure_guards()) {
        // A quarter of the gap is left to the errors of the products and of the guards.
        if (misses_nothing()) return {basis_.release(wanted_), gap().low + width() / 4};
        take_in_missing_mode();
        stall.forget_residual();
      }
      // Within a multiplet, each restart brings the errors of the other members back.
      idle_rounds = steps > 0 ? 0 : idle_rounds + 1;
      if (idle_rounds % 6 == 5) measure(0, a_.bounded, [](int) { return 0.0; });
      if (!stall.is_stalled(way_left(open), std::max(steps, 1))) continue;
      widen();
      stall.forget_residual();
    }
  }

 private:
  int size() const { return basis_.size(); }
  int beyond_wanted() const { return basis_.capacity() - wanted_; }
  /// The Ritz vectors that a restart keeps.
  int kept() const {
    if (basis_.capacity() > a_.dimension) return size();
    const int guards = std::max(2, static_cast<int>(tuning::share_of_guards * beyond_wanted()));
    return std::min(size(), wanted_ + guards);
  }
  int block() const {
    const auto usual = static_cast<int>(tuning::share_of_a_block * beyond_wanted());
    const int most = (basis_.capacity() - std::max(kept(), wanted_)) / 2;
    return std::max(1, std::min(std::max(least_block_, usual), most));
  }

  /// Above the wanted modes. The check is for a threshold within it.
  Interval gap() const {
    if (a_.known_gap) return *a_.known_gap;
    return wanted_ < a_.dimension ? Interval{values_[wanted_ - 1], values_[wanted_]}
                                  : Interval{1, 1};
  }
  double width() const { return gap().high - gap().low; }
  /// The wanted modes, and the first guard if that is needed to show the gap.
  int watched() const { return wanted_ + (a_.known_gap || wanted_ == a_.dimension ? 0 : 1); }
  double goal(int i) const { return i < wanted_ ? a_.goal(values_[i]) : width() / 4; }
  /// About the lowest value that is not wanted.
  double top() const {
    if (a_.known_gap) return a_.known_gap->high;
    return std::max(wanted_ < static_cast<int>(values_.size()) ? values_[wanted_] : 1, 0.0);
  }
  /// A correction is longer than its residual by 1 / sqrt(value), and so is the error of its image.
  /// And the error must not blur the values of all guards.
  double sloppy_tolerance() const {
    const double usual = tuning::product_share_in_davidson * std::sqrt(top());
    const double blur =
        values_.size() > wanted_ + 3U ? values_.back() - values_[wanted_] : HUGE_VAL;
    return std::max(a_.accuracy, safety_ * std::min(usual, blur));
  }
  void precondition(const Field& x) const {
    // After two stalls, it may be their cause.
    if (a_.precondition && safety_ > 0.05) a_.precondition(x, top());
  }

  /// Leaves the Ritz vectors in the first columns, and after them the last step.
  void restart() {
    const Eigensystem ritz = basis_.ritz_pairs();
    const int count = static_cast<int>(std::min<double>(a_.count(ritz.values), a_.dimension));
    wanted_ = end_of_cluster(ritz.values, count, a_.least_gap);
    if (beyond_wanted() < least_spare_columns) {
      if (wanted_ + least_spare_columns > a_.most_columns) refuse_cluster(a_.name, wanted_);
      reserve(std::min(a_.most_columns, 2.0 * wanted_ + least_spare_columns));
    }
    values_.assign(ritz.values.begin(), ritz.values.begin() + kept());
    const int last_step =
        std::clamp(basis_.capacity() - kept() - block() - 1, 0, previous_.columns());
    basis_.restart(
        joint_basis(ritz.vectors.corner(size(), kept()), previous_.corner(size(), last_step)));
    previous_ = {};
    residuals_ =
        basis_.own_residuals(values_, std::min(watched(), static_cast<int>(values_.size())));
  }

  /// Gives each Ritz vector from `first` on a new image, if its error is above twice the tolerance
  /// that it should have. Returns whether there was any.
  bool measure(int first, const InexactOperator& product,
               const std::function<double(int)>& tolerance) {
    bool has_measured = false;
    for (int i = first; i < static_cast<int>(values_.size()); ++i) {
      const double wanted = tolerance(i);
      if (basis_.error(i) <= 2 * wanted) continue;
      basis_.measure(i, product, wanted > a_.accuracy ? wanted : 0);
      has_measured = true;
    }
    if (has_measured)
      residuals_ = basis_.own_residuals(values_, static_cast<int>(residuals_.size()));
    return has_measured;
  }

  bool measure_spoilt_images() {
    return measure(0, a_.sloppy, [&](int i) {
      if (i >= static_cast<int>(residuals_.size()) || 2 * basis_.error(i) <= residuals_[i])
        return HUGE_VAL;
      return std::max(residuals_[i] / tuning::gain_between_measurements, goal(i) / 4);
    });
  }

  /// The check rests on their images, and on no other vector.
  bool measure_guards() {
    basis_.keep_first(static_cast<int>(values_.size()));
    return measure(wanted_, a_.bounded,
                   [&](int) { return width() / (16 * std::sqrt(size() - wanted_)); });
  }

  std::vector<int> open_modes() const {
    std::vector<int> open;
    for (int i = 0; i < static_cast<int>(residuals_.size()); ++i) {
      if (residuals_[i] > goal(i)) open.push_back(i);
    }
    return open;
  }

  /// It halves when one block of residuals does.
  double way_left(const std::vector<int>& open) const {
    double sum = 0;
    for (const int i : open) sum += std::log(std::max(1.0, residuals_[i] / goal(i)));
    return std::exp(std::min(700.0, sum / std::max(block(), wanted_ / 20)));
  }

  /// Residuals fall from 1 at about a steady rate, so their logarithms measure the time.
  void report_convergence(const std::vector<int>& open) const {
    double left = 0;
    double whole = 0;
    double largest = 0;
    for (int i = 0; i < std::min(wanted_, static_cast<int>(residuals_.size())); ++i) {
      const double way = -std::log(std::clamp(goal(i), 1e-300, 0.5));
      whole += way;
      if (std::count(open.begin(), open.end(), i) == 0) continue;
      left += std::clamp(way + std::log(residuals_[i]), 0.0, way);
      largest = std::max(largest, residuals_[i]);
    }
    if (!(left > 0)) return;
    report_progress(converging_activity, std::lround(100 * (1 - left / whole)), 100);
    report_residual(largest);
  }

  void add_random(int count) {
    count = std::min(count, basis_.capacity() - size() - 1);
    for (int i = 0; i < count; ++i) a_.randomize(basis_.next(count)[i]);
    if (size() < a_.dimension) basis_.add(count, a_.sloppy, sloppy_tolerance());
  }

  /// Takes steps for the first block of these modes until the basis is full, or their images are
  /// spoilt. Returns the number of steps.
  int improve(std::vector<int> active) {
    active.resize(std::min<std::size_t>(active.size(), block()));
    int steps = 0;
    for (; size() < a_.dimension && size() + static_cast<int>(active.size()) < basis_.capacity();
         ++steps) {
      const Eigensystem ritz = basis_.ritz_pairs();
      const Field r = basis_.next(static_cast<int>(active.size()));
      basis_.residuals(r, ritz, active);
      std::vector<int> going;
      for (int j = 0; j < r.columns(); ++j) {
        const double length = norm(r[j]);
        if (length <= std::max(goal(active[j]), basis_.error_of(ritz.vectors, active[j]))) continue;
        const Field direction = r[static_cast<int>(going.size())];
        axpby(direction, 1 / length, r[j], 0);
        precondition(direction);
        going.push_back(active[j]);
      }
      active = going;
      if (active.empty()) break;
      previous_ = columns_of(ritz.vectors, active);
      if (basis_.add(static_cast<int>(active.size()), a_.sloppy, sloppy_tolerance()) == 0) break;
    }
    // The basis is invariant, and lacks some wanted modes.
    if (steps == 0) add_random(block());
    return steps;
  }

  /// Whether A is above the middle of the gap beside the wanted modes. The guards are taken out
  /// exactly, as a Schur complement. On a no, next(1) is a direction in which it is not.
  bool misses_nothing() {
    if (size() == a_.dimension) return true;
    const double threshold = gap().low + width() / 2;
    const Field guards = basis_.images().slice(wanted_, size() - wanted_);
    const auto shifted = [&](const Field& out, const Field& in) {
      a_.bounded(out, in, width() / 8);
      axpby(out, -threshold, in, 1);
      Matrix parts = inner_products(guards, in);
      for (int g = 0; g < parts.rows(); ++g) parts(g, 0) /= values_[wanted_ + g] - threshold;
      add_combinations(out, guards, parts, -1);
      basis_.project_out(out);
    };
    const auto inverse = [&](const Field& out, const Field& in) {
      copy(out, in);
      precondition(out);
      basis_.project_out(out);
    };
    const Field r = basis_.next(2)[1];
    a_.randomize(r);
    basis_.project_out(r);
    return PositivityTest{shifted, inverse, a_.dimension}.is_positive(r, basis_.next(1),
                                                                      basis_.spare());
  }

  void take_in_missing_mode() {
    basis_.add(1, a_.bounded, std::min(sloppy_tolerance(), width() / 8));
    least_block_ = std::min(2 * least_block_, basis_.capacity());
    // Rounding alone can raise the alarm, and then the search finds nothing new.
    const double sum = std::accumulate(values_.begin(), values_.begin() + wanted_, -2.0 * wanted_);
    sum < last_sum_ - a_.accuracy ? add_random(block() - 1) : widen();
    last_sum_ = std::min(sum, last_sum_);
  }

  void reserve(double columns) {
    columns = std::min(columns, a_.dimension + least_spare_columns);
    if (columns >= basis_.capacity() + 1) basis_.reserve(static_cast<int>(columns));
  }

  /// A stall comes from a cluster that the basis cannot hold, or that the products blur.
  void widen() {
    if (++widenings_ > most_widenings) {
      if (basis_.capacity() + 1 > a_.most_columns) refuse_cluster(a_.name, basis_.capacity());
      throw AccuracyError(
          fmt::format("rounding keeps the low modes of {} from converging", a_.name));
    }
    reserve(std::min(a_.most_columns, 2.0 * basis_.capacity()));
    least_block_ = std::min(2 * least_block_, basis_.capacity());
    safety_ /= 10;
    add_random(block());
  }

  void keep_converged(const std::vector<int>& open) {
    const int converged =
        std::min(open.empty() ? static_cast<int>(residuals_.size()) : open[0], wanted_);
    if (!a_.keep || converged <= kept_so_far_) return;
    kept_so_far_ = converged;
    a_.keep(basis_.vectors(), {values_.begin(), values_.begin() + converged});
  }

  const DavidsonProblem& a_;
  DavidsonBasis basis_;
  /// As of the last restart: the Ritz values, and the residuals of the watched ones.
  std::vector<double> values_, residuals_;
  int wanted_ = 0;
  /// The Ritz vectors before the last step, in the basis.
  Matrix previous_;
  int least_block_ = 2;
  /// A factor on the tolerance of the sloppy products.
  double safety_ = 1;
  /// Of the wanted values less 2 each, at the last alarm. It falls with each mode that is gained.
  double last_sum_ = HUGE_VAL;
  int kept_so_far_ = 0, widenings_ = 0;
};

}  // namespace

DavidsonResult run_davidson(const DavidsonProblem& problem, DavidsonBasis basis) {
  return Davidson(problem, std::move(basis)).run();
}

}  // namespace overlap::detail
