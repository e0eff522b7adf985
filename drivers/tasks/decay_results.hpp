#pragma once

#include <overlap/drivers/tasks/fit_results.hpp>

// f_pi and Z_A of an ensemble, as docs/valence.md defines them.
namespace overlap::drivers {

/// Adds `decay_constants`, if the correlators and analysis.fit allow either.
void summarise_decay(Json& summary, const Rows& rows);
Table decay_table(const Json& result);
Plot z_a_figure(const std::vector<Run>& runs);

}  // namespace overlap::drivers
