#pragma once

#include <vector>

#include <overlap/drivers/report/comparison.hpp>
#include <overlap/drivers/report/plot.hpp>

namespace overlap::drivers {

/// Time, memory and the two-pass ratio against each scanned key, and the speed-ups between runs.
std::vector<Plot> cost_figures(const std::vector<Run>& runs);

/// Spectra and correlators, where the runs have them.
std::vector<Plot> physics_figures(const std::vector<Run>& runs);

}  // namespace overlap::drivers
