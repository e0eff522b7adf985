#pragma once

#include <overlap/drivers/tasks/fit_results.hpp>

// What tables, summaries and reports make of the rows of task propagator. None of them shows noise.
namespace overlap::drivers {

/// Of a column such as `pion`, at the mass with this number.
CorrelatorSamples samples_of_column(const Rows& rows, const std::string& name, std::size_t mass);

Table correlator_table(const Json& result);
void summarise_correlators(Json& summary, const Rows& rows);
Names correlator_doubts(const Json& result, const Rows& rows);
Table mean_correlator_table(const Json& result);
std::string propagator_finding(const Json& row);
std::vector<Plot> correlator_figures(const std::vector<Run>& runs);

}  // namespace overlap::drivers
