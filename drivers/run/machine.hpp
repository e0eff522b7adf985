#pragma once

#include <overlap/drivers/json.hpp>

namespace overlap::drivers {

/// The `machine` of a result file.
Json describe_machine();

/// What each rank can still allocate for fields: the least of free memory, the job's and the
/// process's limits, or the GPU's memory. Collective.
double available_bytes();

/// "L1", "L2", "L3" or "memory": the first level whose caches, of all cores in use, hold this much.
std::string cache_level_for(double bytes_per_rank);

}  // namespace overlap::drivers
