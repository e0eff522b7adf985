#pragma once

#include <vector>

#include <overlap/drivers/output/cells.hpp>

namespace overlap::drivers {

constexpr double ratio_in_the_paper = 0.7;

/// For each two-pass row with a single-pass twin: what tells it from other pairs, and `time_ratio`,
/// `ratio_all` (timing by timing) and `memory_ratio`.
Json two_pass_ratios(const Json& result);

/// All that `overlap run` prints of a result.
std::vector<Table> run_tables(const Json& result);

}  // namespace overlap::drivers
