#pragma once

#include <overlap/drivers/run/console.hpp>
#include <overlap/drivers/run/experiment.hpp>
#include <overlap/drivers/run/journal.hpp>

namespace overlap::drivers {

/// Makes every row that the journal lacks. A bad file or a failed solve is recorded there, and the
/// rest still runs.
void run_experiment(const Experiment& experiment, Journal& journal, ProgressDisplay& progress);

}  // namespace overlap::drivers
