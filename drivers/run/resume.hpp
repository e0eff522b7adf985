#pragma once

#include <overlap/drivers/output/warnings.hpp>
#include <overlap/drivers/run/experiment.hpp>

// Going on from a result file. The ensemble may have grown since, and its folder may have moved.
namespace overlap::drivers {

/// What that file holds, in the terms of the present input.
// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct FinishedWork {
  Json rows = Json::array(), jobs = Json::array(), machine;
  std::vector<Warning> warnings;
  std::map<std::string, std::string> fingerprints;
};

/// Lists the gauge files of the earlier result first and in its order, so they keep their numbers.
void keep_order_of_files(Document& document, const Json& earlier);

/// The keys in which `input` has changed in a way that bears on finished rows.
std::vector<std::string> changes_since(const Json& earlier, const Json& input,
                                       const Json& defaults);

/// Throws InputError if there are such changes, or if a file that a row has read has changed.
/// `path` is that of `earlier`.
FinishedWork finished_work(const std::string& path, const Json& earlier,
                           const Experiment& experiment, const Json& input, const Json& defaults);

/// The size, and a CRC-32 of the first and last 4 MiB: enough to tell two fields apart.
std::string fingerprint_of(const std::string& path);

}  // namespace overlap::drivers
