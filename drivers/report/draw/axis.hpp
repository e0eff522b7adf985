#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <overlap/drivers/report/draw/sheet.hpp>

namespace overlap::drivers {

/// What the quantity on an axis is, which decides its scale and its ticks.
enum class Quantity : std::uint8_t {
  number,     ///< linear
  count,      ///< linear, with whole ticks
  amount,     ///< linear, from zero
  magnitude,  ///< logarithmic, like a correlator or a ratio
  size,       ///< an amount, or a magnitude if it spans a factor of 8
  setting,    ///< a scanned key: the scale that spaces its values more evenly
};

/// Texts by their place on an axis.
using Ticks = std::map<double, std::string>;

struct AxisSettings {
  std::string label;
  Quantity quantity = Quantity::number;
  /// In place of round numbers.
  Ticks ticks{};
  /// Grey lines across the plot. Their texts, which may be empty, stand outside its frame.
  Ticks marks{};
  /// Whether it takes in every mark, and not only those near the data.
  bool shows_all_marks = false;
};

class Axis {
 public:
  struct Value {
    double middle, low, high;
  };
  /// It takes in all values, and their errors unless those would crowd the values together.
  Axis(AxisSettings settings, std::vector<Value> values);

  /// Where its two ends are drawn.
  void span(double from, double to) {
    from_ = from;
    to_ = to;
  }
  /// A value beyond an end is at that end.
  double place(double value) const;
  bool shows(double value) const;
  Ticks ticks() const;
  Ticks marks() const;
  std::string label() const { return settings_.label + (is_logarithmic_ ? " (log scale)" : ""); }

 private:
  double warped(double value) const;
  std::vector<double> round_numbers() const;

  AxisSettings settings_;
  bool is_logarithmic_;
  double low_ = 0, high_ = 1, from_ = 0, to_ = 1;
};

/// Writes the texts along a horizontal axis below the sheet's top, on up to `lines` lines. One that
/// finds no room is left out.
void add_labels(Sheet& sheet, const Axis& axis, const Ticks& ticks, int lines);

}  // namespace overlap::drivers
