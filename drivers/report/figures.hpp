#pragma once

#include <vector>

#include <overlap/drivers/report/plot_against.hpp>

namespace overlap::drivers {

/// Time, memory and the two-pass ratio against each scanned key, time against the error, and the
/// speed-ups between runs.
std::vector<Plot> cost_figures(const std::vector<Run>& runs, const Json& compared);

}  // namespace overlap::drivers
