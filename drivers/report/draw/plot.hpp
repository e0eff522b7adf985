#pragma once

#include <string>
#include <tuple>
#include <vector>

#include <overlap/drivers/report/draw/axis.hpp>
#include <overlap/drivers/report/draw/styles.hpp>

namespace overlap::drivers {

/// What tells a curve from the others.
struct Curve {
  /// What its colour and shape stand for, such as a method or a mass. It may be empty.
  std::string name;
  std::string panel{};
  /// Its run, if there are several, and the number of that machine, which picks the line's style.
  std::string run{};
  int machine = 0;
  bool is_predicted = false;

  bool operator==(const Curve& other) const {
    return std::tie(name, panel, run, is_predicted) ==
           std::tie(other.name, other.panel, other.run, other.is_predicted);
  }
};

struct Plot {
  static constexpr std::size_t most_curves = 6;

  struct Point {
    double x, y;
    double low, high;               ///< the spread; both y without one
    bool misses_tolerance = false;  ///< drawn hollow
    bool is_disturbed = false;      ///< drawn pale
  };
  struct Series {
    Curve curve;
    std::vector<Point> points;
  };

  std::string title;
  AxisSettings x, y;
  std::vector<Series> series{};
  /// Under the legend.
  std::string note{};
  bool joins_points = true;
  /// Whether all panels have one y axis, as they have one x axis.
  bool shares_y = false;

  /// A point that is not finite is left out.
  void add(const Curve& curve, const Point& point);
  /// Small multiples. A panel with too many curves is split by run, and then as it comes.
  std::vector<Figure> panels(const Styles& styles) const;
};

}  // namespace overlap::drivers
