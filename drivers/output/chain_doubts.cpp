#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <overlap/drivers/output/chain_doubts.hpp>

namespace overlap::drivers {
namespace {

/// With fewer, the weights of the sectors are not known to a third.
constexpr std::size_t least_changes_of_charge = 10;
/// Above this, it is the charge that makes a chain short, and not its length.
constexpr double slow_tau_int = 2;

double longest_tau_int(const Json& value) {
  if (member(value, "tau_int").is_number()) return value["tau_int"];
  double longest = 0;
  if (!value.is_structured()) return longest;
  for (const Json& part : value) longest = std::max(longest, longest_tau_int(part));
  return longest;
}

}  // namespace

std::string drift_warning(const std::string& name, const Numbers& series, const Replicas& chains,
                          long discarded) {
  const auto drifting = static_cast<long>(drifting_samples(series, chains));
  if (drifting == 0) return "";
  return fmt::format(
      "{} still drifts, so the chain is not thermalised and the means are biased; "
      "analysis.discard should be {} or more",
      name, discarded + drifting);
}

std::string frozen_warning(const std::string& name, Numbers charge, const Replicas& chains) {
  for (double& value : charge) value = std::round(value);
  std::size_t changes = 0;
  std::size_t start = 0;
  for (const std::size_t length : chains) {
    for (std::size_t i = start + 1; i < start + length; ++i)
      changes += charge[i] != charge[i - 1] ? 1 : 0;
    start += length;
  }
  // An independent charge changes at well over a fifth of the steps.
  const std::size_t steps = charge.size() - chains.size();
  const ChainEstimate estimate = gamma_method(charge, chains);
  if (changes >= std::min(least_changes_of_charge, (steps + 1) / 5) &&
      !(estimate.is_too_short && estimate.tau_int > slow_tau_int))
    return "";
  return fmt::format(
      "the topology is frozen or nearly so: {} changes {} times in {} configurations. The means "
      "may be far outside their errors",
      name, changes, charge.size());
}

SlowestMean slowest_mean(const Json& summary) {
  SlowestMean slowest;
  for (const auto& entry : summary.items()) {
    const double tau_int = longest_tau_int(entry.value());
    if (tau_int > slowest.tau_int) slowest = {entry.key(), tau_int};
  }
  return slowest;
}

std::string shortness_warning(const SlowestMean& slowest, std::size_t configurations) {
  const double needed = 2 * slowest.tau_int * least_independent_samples;
  if (static_cast<double>(configurations) >= needed) return "";
  return fmt::format(
      "the chain is too short for reliable errors: it has {} configurations, and with a tau_int of "
      "{:.2g}{} it needs {:.0f} or more",
      configurations, slowest.tau_int, slowest.name.empty() ? "" : " in " + slowest.name,
      std::ceil(needed));
}

}  // namespace overlap::drivers
