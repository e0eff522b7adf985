#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/report/curves.hpp>
#include <overlap/drivers/report/draw/ratio_map.hpp>

// The figures of two-pass over single-pass. The runs are of one study.
namespace overlap::drivers {

/// With ticks at the values that the runs scan. For "configuration" it counts those.
AxisSettings axis_of_key(const std::vector<Run>& runs, const std::string& key);

/// Against a key whose values have an order.
Plot ratio_plot(const std::vector<Run>& runs, const std::string& key);
/// Against that key and the next that is scanned, if there is one.
std::vector<RatioMap> ratio_maps(const std::vector<Run>& runs, const std::string& key);

}  // namespace overlap::drivers
