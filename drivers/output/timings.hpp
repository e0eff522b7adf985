#pragma once

#include <string>

#include <overlap/core/statistics/timings.hpp>
#include <overlap/drivers/output/statistics.hpp>

// The timings of rows, and what may be said of them.
namespace overlap::drivers {

/// A timing with less is disturbed, as it may be off by more than the resolution of a ratio.
constexpr double least_cpu_share = 1 / TimeRatio::resolution;

/// `seconds_all`, with NaN for each that was disturbed. Earlier files know of none.
Numbers quiet_timings(const Json& row);
int disturbed_timings(const Json& row);
/// For a table: adds `disturbed`, such as "2 of 5", if any is.
void mark_disturbed(Json& row);

/// Of two rows of one run, which took turns.
TimeRatio ratio_in_run(const Numbers& over, const Numbers& under);

/// Such as "1.2 to 1.42".
std::string interval_text(const TimeRatio& ratio);
/// Such as "1.31 (1.2 to 1.42)"; without an interval only the value.
std::string ratio_text(const TimeRatio& ratio);
/// Why a ratio shows no difference, and how many repeats would show one.
std::string tie_text(const TimeRatio& ratio, bool was_disturbed);

}  // namespace overlap::drivers
