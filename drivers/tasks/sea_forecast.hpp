#pragma once

#include <overlap/drivers/tasks/forecast.hpp>

// What the making of a gauge field with a sea is likely to cost.
namespace overlap::drivers {

/// The sweeps of one trajectory, and the spinors that it holds if memory allows.
Forecast forecast_trajectory(const GaugeSettings& gauge, const FieldShape& shape,
                             const KernelOutlook& outlook);
/// The complex numbers a site that a trajectory needs beside the first links, with so many spinors
/// or with the fewest.
double trajectory_entries(const GaugeSettings& gauge, const FieldShape& shape, double vectors = 0);

}  // namespace overlap::drivers
