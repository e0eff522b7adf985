#pragma once

#include <optional>
#include <string>
#include <vector>

namespace overlap::drivers {

/// The command line. Names that were not given are empty.
struct Options {
  std::string input;
  std::vector<std::string> assignments, results;
  std::string json, csv, report;
  bool resume = false, quiet = false, force = false, apart = false;
  std::string shard{}, figures{}, lattice{};
  int ranks = 1;
  std::optional<long> discard{};
};

// Each returns the exit status, or throws.
int run_command(const Options& options);
int inspect_command(const Options& options);
int check_command();
int plan_command(const Options& options);
// These need no Runtime.
int merge_command(const Options& options);
int report_command(const Options& options);

}  // namespace overlap::drivers
