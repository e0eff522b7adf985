#pragma once

#include <overlap/drivers/tasks/forecast.hpp>
#include <overlap/drivers/values/key.hpp>

// The keys of gauge.sea and gauge.trajectory.
namespace overlap::drivers {

std::vector<Key> sea_keys();
/// Fills in their defaults if there is a sea, and throws KeyError for contradictions.
void complete_sea(Json& values);
/// Nothing if there is none.
std::optional<SeaInput> sea_input(const Json& values, const Settings& settings);

/// For a gauge field that has a sea.
HmcSettings hmc_settings(const GaugeSettings& gauge, int dimensions);
/// Throws KeyError if the action or the sea does not fit a field of this shape.
void check_updates(const GaugeSettings& gauge, const FieldShape& shape);

}  // namespace overlap::drivers
