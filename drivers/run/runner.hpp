#pragma once

#include <overlap/drivers/run/experiment.hpp>
#include <overlap/drivers/run/journal.hpp>

namespace overlap::drivers {

/// Hears of each step, such as "gauge field 2 of 10". It may throw to stop the run.
using StageListener = std::function<void(const std::string&)>;

/// Makes every row that the journal lacks. A bad file or a failed solve is recorded there, and the
/// rest still runs.
void run_experiment(const Experiment& experiment, Journal& journal,
                    const StageListener& begin_stage);

}  // namespace overlap::drivers
