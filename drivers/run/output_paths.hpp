#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/run/experiment.hpp>

namespace overlap::drivers {

/// Fills in {n}, the configuration's number, {c}, the scan combination, and {name}, the name of the
/// gauge file without its last extension.
std::string output_name(const std::string& pattern, const GaugeSettings& gauge, int index,
                        int combination);

/// Whether any of its files is named by {n}.
bool numbers_its_outputs(const Experiment& experiment);

/// Refuses outputs that cannot be written, or would overwrite an input or one another.
/// Empty names are passed over.
void check_outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);
/// The same for all files of an experiment, with `result_files` among the outputs.
void check_experiment_outputs(const Experiment& experiment, std::vector<std::string> result_files);
/// About names that promise a format which this build lacks.
std::vector<std::string> output_warnings(const Experiment& experiment);
/// Makes their folders. Throws InputError if that fails.
void prepare_stores(const Experiment& experiment);

}  // namespace overlap::drivers
