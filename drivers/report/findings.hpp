#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/report/comparison.hpp>

namespace overlap::drivers {

/// A short answer, and the sentences that give it.
struct Finding {
  std::string heading, text;
};

/// What a run shows about cost: the fastest and the leanest way among those that reach the
/// tolerance, and how two-pass compares with single-pass.
std::vector<Finding> cost_findings(const Run& run);
/// How the runs compare where they did the same work. `compared` is from compared_rows().
std::vector<Finding> speed_up_findings(const std::vector<Run>& runs, const Json& compared);

}  // namespace overlap::drivers
