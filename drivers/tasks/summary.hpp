#pragma once

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// For each scan combination with two configurations or more, its means and errors.
Json summarise(const Json& result);

/// Gives a result its `summary`. The doubts about that, after `more`, join its `warnings` before
/// the failures, and are also listed as `summary_warnings`. It must have none of those yet.
void add_summary(Json& result, std::vector<std::string> more = {});

/// The input's analysis.discard.
long discarded_of(const Json& result);

}  // namespace overlap::drivers
