#pragma once

#include <overlap/drivers/tasks/settings.hpp>

namespace overlap::drivers {

/// From dotted keys and clean values, with all defaults in place.
Settings settings_from(const Json& values);
SmearingSettings smearing_settings(const Json& values);

}  // namespace overlap::drivers
