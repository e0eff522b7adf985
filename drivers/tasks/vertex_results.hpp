#pragma once

#include <overlap/drivers/tasks/task.hpp>
#include <overlap/operators/observables/vertices.hpp>

// The column `vertices`, and the RI/MOM factors of one field and of an ensemble.
namespace overlap::drivers {

Json vertex_entry(const Vertices& vertices, double mass, int dimensions);
void summarise_vertices(Json& summary, const Rows& rows);
/// `rows` is "results" or "summary". An ensemble has no table of the first.
Table ri_mom_table(const Json& result, const char* rows);
Plot ri_mom_figure(const std::vector<Run>& runs);

}  // namespace overlap::drivers
