#pragma once

#include <map>
#include <string>
#include <vector>

#include <overlap/drivers/output/chains.hpp>

namespace overlap::drivers {

/// A result file.
// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct Job {
  std::string path;
  Json result;
};

/// Jobs that give the same fields the same numbers, as the shards of one input do. It refers to
/// them.
struct Series {
  /// The result of the job whose input has the most configurations.
  const Json* head = nullptr;
  std::vector<const Job*> jobs;
  /// By configuration and combination.
  std::map<std::pair<long, int>, const Json*> rows;

  const Json& gauge(const char* key) const {
    return member(member(head->at("input"), "gauge"), key);
  }
  /// Whether its fields are a list of files, as they are.
  bool is_of_files() const;
  /// Whether it has every row of its input.
  bool is_complete() const;
};

/// Equal for jobs whose inputs name the same fields.
Json ensemble_signature(const Json& result);

/// In the order of gauge.first, and else of the jobs.
std::vector<Series> series_among(const std::vector<Job>& jobs);

/// The place of each row among the chains of all series. A chain that goes on from a file continues
/// the one that has made that file, and all others are replicas.
std::map<const Json*, ChainPlace> joined_chains(const std::vector<Series>& all);

}  // namespace overlap::drivers
