#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <overlap/drivers/report/draw/sheet.hpp>

namespace overlap::drivers {

/// Horizontal bars, stacked from parts in shades of grey.
struct Bars {
  struct Bar {
    std::string name;
    double value;
    double low, high;  ///< the spread
    /// One for each of `parts`, in any unit; or none.
    std::vector<double> shares{};
    double predicted = NAN;
  };
  struct Panel {
    std::string name;
    std::vector<Bar> bars;
  };

  std::string title, label;
  /// At most five.
  std::vector<std::string> parts{};
  std::vector<Panel> groups{};

  std::vector<Figure> panels() const;
};

}  // namespace overlap::drivers
