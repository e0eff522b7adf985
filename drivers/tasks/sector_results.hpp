#pragma once

#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/report/figures.hpp>

// The index along an ensemble, and the low modes in each of its sectors.
namespace overlap::drivers {

/// The rows must have an index and eigenvalues.
void summarise_sectors(Json& summary, const Rows& rows);
Names topology_doubts(const Json& result, const Rows& rows);
Table index_histogram_table(const Json& result);
Table sector_table(const Json& result);
std::vector<Plot> sector_figures(const std::vector<Run>& runs);

}  // namespace overlap::drivers
