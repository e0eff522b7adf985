#pragma once

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// The `machine` of a result file.
Json describe_machine();

}  // namespace overlap::drivers
