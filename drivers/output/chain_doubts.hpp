#pragma once

#include <string>

#include <overlap/drivers/output/statistics.hpp>

// Warnings about the chains of an ensemble. Each is empty if there is no cause for it.
namespace overlap::drivers {

/// `name` is such as "the plaquette". `discarded` configurations came before each chain.
std::string drift_warning(const std::string& name, const Numbers& series, const Replicas& chains,
                          long discarded);

/// The charge need not be a whole number.
std::string frozen_warning(const std::string& name, Numbers charge, const Replicas& chains);

struct SlowestMean {
  std::string name;
  double tau_int = 0.5;
};
/// Among all means of one entry of a summary.
SlowestMean slowest_mean(const Json& summary);
std::string shortness_warning(const SlowestMean& slowest, std::size_t configurations);

}  // namespace overlap::drivers
