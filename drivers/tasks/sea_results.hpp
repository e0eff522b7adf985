#pragma once

#include <overlap/drivers/tasks/task.hpp>

// What the rows of any task say about their sea quarks. Each is empty if there are none.
namespace overlap::drivers {

void summarise_sea(Json& summary, const Rows& rows);
Names sea_doubts(const Json& summary, const Rows& rows);
Table sea_table(const Json& result);
Table mean_sea_table(const Json& result);
std::vector<Plot> sea_figures(const std::vector<Run>& runs);

}  // namespace overlap::drivers
