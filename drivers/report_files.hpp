#pragma once

#include <vector>

#include <overlap/drivers/commands.hpp>
#include <overlap/drivers/report/comparison.hpp>

namespace overlap::drivers {

/// Makes the folder of options.figures, if there is one. Throws InputError if it cannot be written.
void prepare_figures(const Options& options);
/// Writes options.report and options.figures, as far as they are named.
void write_report(const std::vector<Run>& runs, const Options& options);

}  // namespace overlap::drivers
