#pragma once

#include <map>
#include <string>
#include <vector>

#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

// NOLINTNEXTLINE(bugprone-exception-escape): a null Json throws nothing, whatever its code suggests
struct Warning {
  /// The columns of the row that it is about: any of configuration, gauge_file and scanned keys.
  Json place;
  std::string text;

  /// As the result file has it: "configuration 2 (FILE), sign.poles 8: TEXT".
  std::string whole() const;
};

/// From a text that may start with the name of this file.
Warning about_file(const std::string& file, const std::string& text);
/// The warnings of a result file, with their places found again.
std::vector<Warning> warnings_of(const Json& result);
/// The same without the texts of its failures, which come last.
std::vector<Warning> warnings_before_failures(const Json& result);
/// The two parts of those: first what its rows have met, then the doubts about its summary.
std::vector<Warning> warnings_of_rows(const Json& result);
std::vector<Warning> warnings_of_summary(const Json& result);

/// Warnings from different places that differ at most in their numbers.
struct LikeWarnings {
  std::vector<Warning> all;

  /// Their one text, in which a number that varies stands as its range, and then their places.
  std::string merged() const;
};

class WarningGroups {
 public:
  /// Returns whether it is the first of its group.
  bool add(const Warning& warning);
  const std::vector<LikeWarnings>& groups() const { return groups_; }

 private:
  std::vector<LikeWarnings> groups_;
  /// By the words of a text, and by how many such texts its place had before.
  std::map<std::pair<std::vector<std::string>, int>, std::size_t> numbers_;
  std::map<std::pair<std::vector<std::string>, std::string>, int> counts_;
};

/// One text for each group.
std::vector<std::string> merged_texts(const std::vector<Warning>& warnings);

}  // namespace overlap::drivers
