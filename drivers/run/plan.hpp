#pragma once

#include <overlap/drivers/run/experiment.hpp>

namespace overlap::drivers {

/// What the experiment's shard is likely to take on so many ranks, each as fast as this process, as
/// docs/ensembles.md describes it. Throws InputError where the run would be refused, except that a
/// lack of memory on this machine is a warning. It needs a single rank.
Json plan_of(const Experiment& experiment, int ranks);

}  // namespace overlap::drivers
