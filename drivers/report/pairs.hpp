#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/output/timings.hpp>
#include <overlap/drivers/report/names.hpp>

// Two-pass against single-pass.
namespace overlap::drivers {

/// The rows of both methods in one case, over its configurations.
struct MethodPair {
  std::string name;
  /// Those of its first configuration.
  const Json *two_pass = nullptr, *single_pass = nullptr;
  TimeRatio ratio;
  /// NaN for files without a prediction.
  double predicted = NAN;
  double memory_ratio = 0;
  bool was_disturbed = false, misses_tolerance = false;
};

/// One for each combination of the values of `keys`.
std::vector<MethodPair> method_pairs(const Json& result, const Names& keys);
/// The same for all scanned keys but the method.
std::vector<MethodPair> method_pairs(const Json& result);
/// "two-pass", "single-pass", or why neither can be named.
std::string faster_of(const MethodPair& pair);

/// The scanned keys whose values have an order, with the poles first.
Names ordered_keys(const Json& result);
/// A number itself, and a lattice by its sites.
double place_of(const Json& value);
double sites_in(const Json& lattice);

/// Where the timings show that the two cross along `key`. The pairs ascend in it.
std::string measured_crossing(const std::vector<MethodPair>& pairs, const std::string& key);
/// Where their predictions do; empty without any.
std::string predicted_crossing(const std::vector<MethodPair>& pairs, const std::string& key);
/// Where the time of each goes, and which cache it runs from.
std::string explanation(const MethodPair& pair);

}  // namespace overlap::drivers
