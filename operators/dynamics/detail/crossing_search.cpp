#include <algorithm>
#include <cmath>
#include <optional>

#include <boost/math/tools/toms748_solve.hpp>

#include <overlap/core/algebra/block_algebra.hpp>
#include <overlap/core/algebra/vector_algebra.hpp>
#include <overlap/operators/dynamics/detail/crossing_search.hpp>

namespace overlap::detail {
namespace {

/// Of the modes along the path, and of those at a crossing, on which its reversal rests.
constexpr double loose_residual = 1e-6, tight_residual = 1e-12;
constexpr double largest_zero = 1e-9;
/// A mode that keeps this share of its square is still the same.
constexpr double least_share_kept = 0.9;
/// Second-order shifts and the bending of the path are taken to be at most so many times
/// |dH v|^2 / gap. Perturbation theory gives 1.
constexpr double safety_of_second_order = 3;
/// In less time, only the signs at both ends are looked at.
constexpr double shortest_interval = 1e-7;

Probe probe_within(double time, std::shared_ptr<SeaField> field, double residual) {
  Quarks& quarks = field->quarks();
  Modes modes = quarks.kernel_modes(
      static_cast<int>(std::min<double>(watched_modes, quarks.kernel().rows())), residual);
  return {time, std::move(field), std::move(modes)};
}

/// What the H of another point does to the modes of this one.
class Perturbation {
 public:
  Perturbation(const Probe& own, const Probe& other) : values_(own.modes.values) {
    const Field& v = own.modes.vectors;
    const Field changes("overlap::crossing::images", v.space(), v.columns());
    other.field->quarks().kernel().apply(changes, v);
    for (int i = 0; i < v.columns(); ++i) axpby(changes[i], -values_[i], v[i], 1);
    within_ = inner_products(v, changes);
    squares_ = inner_products(changes, changes);
  }

  /// The share of the way over which no mode from this number on can reach zero.
  double reach(int first) const {
    const int count = within_.rows() - first;
    Matrix leaving = squares_;
    add_multiple(leaving, -1, within_ * within_);
    Matrix linear(count, count);
    Matrix second(count, count);
    double fastest = 0;
    for (int j = 0; j < count; ++j) {
      fastest = std::max(fastest, std::sqrt(squares_(first + j, first + j).real()));
      for (int i = 0; i < count; ++i) {
        const double sizes = std::sqrt(std::abs(values_[first + i] * values_[first + j]));
        linear(i, j) = within_(first + i, first + j) / sizes;
        second(i, j) = leaving(first + i, first + j) * safety_of_second_order / (gap() * sizes);
      }
    }
    if (!std::isfinite(frobenius_norm(linear) + frobenius_norm(second))) return 0;
    // The modes that are not watched are taken to move no faster than any of these could.
    return std::min(1 / (largest_size(linear) + largest_size(second)), gap() / fastest);
  }

  /// Whether the first moves by more than the others could bend it.
  bool is_steady() const {
    const double change = std::abs(within_(0, 0));
    const double bending = squares_(0, 0).real() - change * change;
    return 2 * safety_of_second_order * bending < change * std::min(std::abs(values_[1]), gap());
  }

 private:
  double gap() const { return std::min(std::abs(values_.back()), 1.0); }
  static double largest_size(const Matrix& hermitian) {
    const std::vector<double> values = diagonalise(hermitian).values;
    return std::max(-values.front(), values.back());
  }

  std::vector<double> values_;
  /// V^dagger dH V, and (dH V)^dagger dH V.
  Matrix within_, squares_;
};

/// An end of an interval. A probe takes as much memory as a dozen vectors, so it is dropped while
/// others are looked at, and made again if it is needed.
class Station {
 public:
  explicit Station(double time) : time_(time) {}
  explicit Station(Probe probe)
      : time_(probe.time),
        lowest_(probe.modes.values[0]),
        probe_(std::make_unique<Probe>(std::move(probe))) {}

  double time() const { return time_; }
  const Probe& probe(const SearchedPath& path) {
    if (!probe_) {
      probe_ = std::make_unique<Probe>(probe_at(time_, path.field_at(time_)));
      // At a crossing, its sign tells on which side the path goes on.
      if (std::abs(lowest_) < largest_zero) probe_->modes.values[0] = lowest_;
    }
    return *probe_;
  }
  void drop() {
    if (probe_) probe_->field->release_quarks();
    probe_.reset();
  }

 private:
  double time_, lowest_ = HUGE_VAL;
  std::unique_ptr<Probe> probe_;
};

enum class Verdict : std::uint8_t { clear, crosses, unknown };

/// `has_kink` tells that the path is not straight between them.
Verdict judge_interval(const Probe& a, const Probe& b, bool has_kink) {
  const Perturbation forward(a, b);
  const Perturbation backward(b, a);
  if (forward.reach(0) + backward.reach(0) > 1) return Verdict::clear;
  if (has_kink) return Verdict::unknown;
  const bool is_simple =
      forward.reach(1) + backward.reach(1) > 1 && forward.is_steady() && backward.is_steady() &&
      std::norm(inner_products(a.modes.vectors[0], b.modes.vectors[0])(0, 0)) > least_share_kept;
  if (!is_simple && b.time - a.time > shortest_interval) return Verdict::unknown;
  return a.modes.values[0] * b.modes.values[0] < 0 ? Verdict::crosses : Verdict::clear;
}

/// The middle one of those that there are.
std::optional<double> kink_between(const SearchedPath& path, double start, double end) {
  const auto first = std::upper_bound(path.kinks.begin(), path.kinks.end(), start);
  const auto last = std::lower_bound(first, path.kinks.end(), end);
  return first == last ? std::nullopt : std::optional(first[(last - first) / 2]);
}

/// Nothing if two modes of opposite sign have only traded places.
std::optional<Probe> root_between(const SearchedPath& path, Station& a, Station& b) {
  const double before = a.probe(path).modes.values[0];
  const double after = b.probe(path).modes.values[0];
  a.drop();
  b.drop();
  std::optional<Probe> best;
  const auto value_at = [&](double time) {
    Probe probe = probe_within(time, path.field_at(time), tight_residual);
    const double value = probe.modes.values[0];
    if (!best || std::abs(value) < std::abs(best->modes.values[0])) best = std::move(probe);
    return std::abs(value) < tight_residual ? 0 : value;
  };
  std::uintmax_t most_steps = 60;
  boost::math::tools::toms748_solve(
      value_at, a.time(), b.time(), before, after,
      [](double low, double high) { return high - low < 1e-14; }, most_steps);
  if (!best) best = probe_within(a.time(), path.field_at(a.time()), tight_residual);
  if (std::abs(best->modes.values[0]) > largest_zero) return std::nullopt;
  best->modes.values[0] = std::copysign(tight_residual / 1000, before);
  return best;
}

}  // namespace

Probe probe_at(double time, std::shared_ptr<SeaField> field) {
  return probe_within(time, std::move(field), loose_residual);
}

Stop next_stop(const SearchedPath& path, Probe start) {
  // The far end of a halved interval is needed as soon as the first half is clear, which it mostly
  // is. Each end that is kept raises the peak by a probe.
  const std::size_t kept_ahead = start.field->settings().memory < HUGE_VAL ? 0 : 1;
  Station reached(std::move(start));
  // The nearest is last.
  std::vector<Station> ahead;
  ahead.emplace_back(path.kinks.back());
  while (!ahead.empty()) {
    const double from = reached.time();
    const double to = ahead.back().time();
    const std::optional<double> kink = kink_between(path, from, to);
    Verdict verdict =
        judge_interval(reached.probe(path), ahead.back().probe(path), kink.has_value());
    if (verdict == Verdict::crosses) {
      if (std::optional<Probe> root = root_between(path, reached, ahead.back()))
        return {std::move(*root), true};
      verdict = to - from > shortest_interval ? Verdict::unknown : Verdict::clear;
    }
    if (verdict == Verdict::clear) {
      reached.drop();
      reached = std::move(ahead.back());
      ahead.pop_back();
    } else {
      if (ahead.size() > kept_ahead) ahead[ahead.size() - 1 - kept_ahead].drop();
      ahead.emplace_back(kink.value_or((from + to) / 2));
    }
  }
  return {reached.probe(path), false};
}

}  // namespace overlap::detail
