#pragma once

#include <string>

#include <overlap/drivers/report/comparison.hpp>
#include <overlap/drivers/report/draw/plot.hpp>

namespace overlap::drivers {

/// A short answer, and the sentence that gives it.
struct Finding {
  std::string heading, text;
};

/// What the tasks show of their results.
struct Physics {
  std::vector<Finding> findings;
  std::vector<Plot> figures;
  std::vector<Table> tables;
  /// False if the page is about times.
  bool comes_first = true;
};

struct Report {
  /// One HTML page that needs no network and runs no script.
  std::string page;
  /// All that it shows.
  std::vector<Figure> figures;
};

Report report_of(const std::vector<Run>& runs, const Physics& physics);

}  // namespace overlap::drivers
