#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include <overlap/drivers/report/draw/axis.hpp>

namespace overlap::drivers {
namespace {

/// The share of the whole span that the narrowest gap has.
template <class Warp>
double narrowest_gap(const std::set<double>& values, const Warp& warp) {
  double gap = HUGE_VAL;
  for (auto next = std::next(values.begin()); next != values.end(); ++next)
    gap = std::min(gap, warp(*next) - warp(*std::prev(next)));
  return gap / (warp(*values.rbegin()) - warp(*values.begin()));
}

bool suits_logarithm(Quantity quantity, const std::vector<Axis::Value>& all) {
  std::set<double> values;
  for (const Axis::Value& value : all) values.insert(value.middle);
  // A correlator's zeros are left out.
  if (quantity == Quantity::magnitude) return *values.rbegin() > 0;
  if (*values.begin() <= 0) return false;
  if (quantity == Quantity::size) return *values.rbegin() >= 8 * *values.begin();
  return quantity == Quantity::setting && values.size() > 2 &&
         narrowest_gap(values, [](double x) { return std::log(x); }) >
             narrowest_gap(values, [](double x) { return x; });
}

/// Multiples of 1, 2 or 5 times a power of ten, of which at most six fit.
std::vector<double> even_steps(double low, double high, double least_step) {
  double step = std::pow(10, std::floor(std::log10((high - low) / 6)));
  for (const double factor : {2.0, 2.5, 2.0}) step *= (high - low) / step > 6 ? factor : 1;
  step = std::max(step, least_step);
  std::vector<double> all(8);
  for (int i = 0; i < 8; ++i) all[i] = (std::ceil(low / step) + i) * step + 0.0;  // never -0
  return all;
}

}  // namespace

Axis::Axis(AxisSettings settings, std::vector<Value> values)
    : settings_(std::move(settings)), is_logarithmic_(suits_logarithm(settings_.quantity, values)) {
  const bool has_zero = !is_logarithmic_ && (settings_.quantity == Quantity::amount ||
                                             settings_.quantity == Quantity::size);
  if (has_zero) values.push_back({0, 0, 0});
  for (const auto& [at, text] : settings_.shows_all_marks ? settings_.marks : Ticks())
    values.push_back({at, at, at});
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  low_ = least;
  high_ = most;
  for (const Value& value : values) {
    if (!std::isfinite(warped(value.middle))) continue;
    least = std::min(least, warped(value.middle));
    most = std::max(most, warped(value.middle));
    low_ = std::min({low_, least, warped(value.low)});
    high_ = std::max({high_, most, warped(value.high)});
  }
  // Errors may widen it by half of the values' own span, or by 50% of a value.
  const double size = is_logarithmic_ ? 0.35 : std::max(std::abs(least), std::abs(most));
  const double reach = std::max(most - least, size) / 2;
  low_ = std::max(low_, least - reach);
  high_ = std::min(high_, most + reach);
  // Values that differ only by rounding are drawn as equal.
  const double margin = high_ - low_ > 1e-9 * size ? 0.06 * (high_ - low_)
                        : size > 1e-300            ? size / 2
                                                   : 1;
  low_ = has_zero && least >= 0 ? 0 : low_ - margin;
  high_ += margin;
}

double Axis::warped(double value) const {
  return !is_logarithmic_ ? value : value > 0 ? std::log10(value) : -HUGE_VAL;
}

double Axis::place(double value) const {
  return from_ + (to_ - from_) * std::clamp((warped(value) - low_) / (high_ - low_), 0.0, 1.0);
}

bool Axis::shows(double value) const { return warped(value) >= low_ && warped(value) <= high_; }

std::vector<double> Axis::round_numbers() const {
  const double span = high_ - low_;
  if (!is_logarithmic_)
    return even_steps(low_, high_, settings_.quantity == Quantity::count ? 1 : 0);
  if (span < 0.5) return even_steps(std::pow(10, low_), std::pow(10, high_), 0);
  const std::vector<double> digits = span < 1.2   ? std::vector{1.0, 1.5, 2.0, 3.0, 5.0, 7.0}
                                     : span < 2.5 ? std::vector{1.0, 2.0, 5.0}
                                                  : std::vector{1.0};
  std::vector<double> all;
  const int stride = 1 + static_cast<int>(span) / 7;
  for (int power = static_cast<int>(std::floor(low_)); power <= high_; power += stride) {
    for (const double digit : digits) all.push_back(digit * std::pow(10, power));
  }
  return all;
}

Ticks Axis::ticks() const {
  if (!settings_.ticks.empty()) return settings_.ticks;
  Ticks ticks;
  for (const double value : round_numbers()) {
    if (shows(value)) ticks[value] = fmt::format("{:.{}g}", value, std::abs(value) < 1e5 ? 11 : 5);
  }
  return ticks;
}

Ticks Axis::marks() const {
  Ticks shown;
  for (const auto& [at, text] : settings_.marks) {
    if (shows(at)) shown[at] = text;
  }
  return shown;
}

void add_labels(Sheet& sheet, const Axis& axis, const Ticks& ticks, int lines) {
  constexpr double gap = 4;
  std::vector<double> ends;
  for (const auto& [at, text] : ticks) {
    const double half = text_width(text) / 2;
    if (text.empty() || 2 * half > Sheet::width - 2 * gap) continue;
    const double middle = std::clamp(axis.place(at), half + gap, Sheet::width - half - gap);
    auto line = std::find_if(ends.begin(), ends.end(),
                             [&](double end) { return end + gap < middle - half; });
    if (line == ends.end() && static_cast<int>(ends.size()) == lines) continue;
    if (line == ends.end()) line = ends.insert(line, 0);
    *line = middle + half;
    const auto drop = static_cast<double>(line - ends.begin());
    sheet.add(svg_text(middle, sheet.top() + (drop + 0.5) * line_height, "middle", text));
  }
  sheet.skip(static_cast<double>(ends.size()) * line_height);
}

}  // namespace overlap::drivers
