#pragma once

#include <vector>

#include <overlap/drivers/report/comparison.hpp>

namespace overlap::drivers {

/// What the runs show about cost, with a row for each case: the fastest and the leanest way among
/// those that reach the tolerance, where two-pass and single-pass cross and why, and how the
/// machines compare. It names no winner that the timings do not support.
Table cost_findings(const std::vector<Run>& runs, const SpeedUps& speed_ups);

}  // namespace overlap::drivers
