#pragma once

#include <string>
#include <vector>

namespace overlap::drivers {

/// Text made safe for HTML and SVG, in content and in attributes.
std::string escaped(const std::string& text);

struct Plot {
  struct Point {
    double x, y;
    double low, high;  ///< the spread; both y without one
    /// Drawn hollow, and joined by a dotted line.
    bool misses_tolerance = false;
  };
  struct Series {
    std::string name;
    std::vector<Point> points;
    std::size_t style;  ///< picks its colour and shape
  };
  /// A labelled line across the plot.
  struct Mark {
    double at;
    std::string label;
  };

  std::string title, x_label, y_label;
  /// If there are any, x counts them from 0.
  std::vector<std::string> categories;
  std::vector<Series> series;
  std::vector<Mark> x_marks, y_marks;
  /// Whether an axis takes in every mark, and not only those near the data.
  bool shows_all_x_marks = false, shows_all_y_marks = false;
  bool joins_points = true;

  void add(const std::string& name, const Point& point);
  /// An axis is logarithmic if its values are positive and span a factor of 8 or more.
  std::string svg() const;
};

/// Gives series of one name the same style in all these plots.
void share_styles(std::vector<Plot>& plots);

}  // namespace overlap::drivers
