#pragma once

#include <overlap/drivers/tasks/fit_results.hpp>

// What becomes of the columns two_point and nucleon_two_point.
namespace overlap::drivers {

/// The `part`, which is "re" or "im", of the entry with this number in one of them.
CorrelatorSamples samples_of_entry(const Rows& rows, const char* column, std::size_t number,
                                   const char* part);
void summarise_two_point(Json& summary, const Rows& rows);

/// These show the first few, as there may be thousands.
Table two_point_table(const Json& result);
Table mean_two_point_table(const Json& result);
Plot two_point_figure(const std::vector<Run>& runs);

}  // namespace overlap::drivers
