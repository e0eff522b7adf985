#pragma once

#include <overlap/drivers/tasks/task.hpp>

// The tables, means and figures of task flow, and of the charge that task spectrum can add.
namespace overlap::drivers {

Table flow_table(const Json& result);
void summarise_flow(Json& summary, const Rows& rows);
Names flow_doubts(const Json& result, const Rows& rows);
Table mean_flow_table(const Json& result);
std::string flow_finding(const Json& row);
std::vector<Plot> flow_figures(const std::vector<Run>& runs);

}  // namespace overlap::drivers
