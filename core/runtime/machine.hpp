#pragma once

#include <string>

namespace overlap::detail {

/// What the kernels run on.
std::string processor_name();

/// What each rank can still allocate for fields: the least of free memory, the job's and the
/// process's limits, or its share of the GPU's free memory. Collective.
double available_bytes();

/// "L1", "L2", "L3" or "memory": the first level whose caches, of all cores in use, hold this much.
std::string cache_level_for(double bytes_per_rank);

}  // namespace overlap::detail
