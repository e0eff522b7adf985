#pragma once

#include <vector>

#include <overlap/drivers/output/cells.hpp>

// What the tables of all tasks are made of.
namespace overlap::drivers {

using Names = std::vector<std::string>;
Names operator+(Names first, const Names& second);

bool varies(const Json& rows, const std::string& column);
/// The columns that tell a result's rows apart.
Names telling_columns(const Json& result);
/// One line for each entry of the lists under `lists`, beside what tells its row from the others.
Json unfolded(const Json& rows, const Names& telling, const std::string& counter,
              const Names& lists);

/// Neuberger found two-pass 30% faster than single-pass.
constexpr double ratio_in_the_paper = 0.7;

/// For each two-pass row with a single-pass partner: what tells it from other pairs, and
/// `time_ratio`, `ratio_all` (timing by timing), `memory_ratio` and `meets_tolerance`.
Json two_pass_ratios(const Json& result);

}  // namespace overlap::drivers
