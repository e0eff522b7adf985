#pragma once

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// The `machine` of a result file.
Json describe_machine();
/// The present `date`, in UTC, and the name of this `host`.
Json describe_job();

}  // namespace overlap::drivers
