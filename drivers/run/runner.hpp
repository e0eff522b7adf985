#pragma once

#include <overlap/drivers/run/experiment.hpp>
#include <overlap/drivers/run/journal.hpp>
#include <overlap/drivers/run/stage.hpp>

namespace overlap::drivers {

/// Makes every row of its shard that the journal lacks. A bad file or a failed solve is recorded
/// there, and the rest still runs.
void run_experiment(const Experiment& experiment, Journal& journal,
                    const StageListener& begin_stage);

}  // namespace overlap::drivers
