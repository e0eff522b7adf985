#pragma once

#include <string>

#include <overlap/drivers/report/comparison.hpp>
#include <overlap/drivers/report/findings.hpp>
#include <overlap/drivers/report/plot.hpp>

namespace overlap::drivers {

/// What the tasks show of their results.
struct Physics {
  std::vector<Plot> figures;
  std::vector<Table> tables;
  /// For each run.
  std::vector<std::vector<Finding>> findings;
};

/// One HTML page that needs no network and runs no script. `compared` is from compared_rows().
std::string report_page(const std::vector<Run>& runs, const Json& compared, const Physics& physics);

}  // namespace overlap::drivers
