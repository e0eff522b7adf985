#pragma once

#include <variant>
#include <vector>

#include <overlap/drivers/report/curves.hpp>
#include <overlap/drivers/report/draw/bars.hpp>
#include <overlap/drivers/report/draw/ratio_map.hpp>

namespace overlap::drivers {

/// Something that is drawn as one or more panels.
using Drawing = std::variant<Plot, Bars, std::vector<RatioMap>>;

/// The runs that have one task and scan the same keys.
struct Study {
  std::string name;
  std::vector<Drawing> drawings;
};

/// For each study: the ratio of two-pass to single-pass, the time and its parts, the memory, and
/// the speed-ups between runs.
std::vector<Study> cost_figures(const std::vector<Run>& runs, const SpeedUps& speed_ups);

}  // namespace overlap::drivers
