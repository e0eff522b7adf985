#pragma once

#include <overlap/drivers/run/series.hpp>

// Which jobs belong together. `defaults` are the values of keys that a file lacks.
namespace overlap::drivers {

/// What makes the rows of two results differ in their physics; empty if nothing does.
std::string other_physics(const Json& one, const Json& other, const Json& defaults);

/// The jobs in groups that are each clearly of one ensemble: the shards of an input, or jobs that
/// measure the same physics on different fields of one beta or one row of file names. Runs of the
/// same work, as on two machines, stay apart.
std::vector<std::vector<Job>> by_ensemble(const std::vector<Job>& jobs, const Json& defaults);

}  // namespace overlap::drivers
