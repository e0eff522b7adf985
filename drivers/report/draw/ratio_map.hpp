#pragma once

#include <map>
#include <string>
#include <vector>

#include <overlap/core/statistics/timings.hpp>
#include <overlap/drivers/report/draw/sheet.hpp>
#include <overlap/drivers/report/draw/styles.hpp>

namespace overlap::drivers {

/// The time of two-pass over that of single-pass, for the values of two keys.
struct RatioMap {
  struct Cell {
    TimeRatio measured;
    double predicted = NAN;
  };

  std::string name;  ///< of the panel
  std::string x_label, y_label;
  std::vector<std::string> columns, rows;
  /// By row and column.
  std::map<std::pair<std::size_t, std::size_t>, Cell> cells;

  /// More than one if the columns are too many.
  std::vector<Figure> panels(const Styles& styles) const;
};

}  // namespace overlap::drivers
