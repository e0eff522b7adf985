#pragma once

#include <overlap/drivers/output/statistics.hpp>
#include <overlap/drivers/output/tables.hpp>
#include <overlap/drivers/report/figures.hpp>

// The tables, means and figures of task spectrum; Task says what each does.
namespace overlap::drivers {

Table eigenvalue_table(const Json& result);
void summarise_modes(Json& summary, const Rows& rows);
Table spectral_density_table(const Json& result);
std::string spectrum_finding(const Json& row);
std::vector<Plot> spectrum_figures(const std::vector<Run>& runs);

}  // namespace overlap::drivers
