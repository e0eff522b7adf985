#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/run/experiment.hpp>

namespace overlap::drivers {

/// Fills in {n}, the configuration, and {c}, the scan combination.
std::string output_name(std::string pattern, int configuration, int combination);

/// Refuses outputs that cannot be written, or would overwrite an input or one another.
/// Empty names are passed over.
void check_outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);
/// The same for all files of an experiment, with `result_files` among the outputs.
void check_experiment_outputs(const Experiment& experiment, std::vector<std::string> result_files);

}  // namespace overlap::drivers
