#pragma once

#include <optional>

#include <overlap/drivers/run/series.hpp>

namespace overlap::drivers {

// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct Merged {
  Json result;
  /// The rows that were dropped, as an earlier one has their field and combination.
  std::size_t duplicates = 0;
};

/// One result of all jobs, with a new summary. Without `discard`, it takes the largest
/// analysis.discard of any. Throws InputError if they differ in their physics.
Merged merged(const std::vector<Job>& jobs, const Json& defaults, std::optional<long> discard = {});

}  // namespace overlap::drivers
