#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <overlap/drivers/json.hpp>

namespace overlap::drivers {

/// A key that the user gave, with its clean value.
struct Entry {
  std::string key;     ///< dotted; scanned ones start with "scan."
  Json value;          ///< a list of values if scanned
  std::string origin;  ///< such as "mine.yaml:12"
  bool from_command_line = false;
};

/// An input file with the command line's changes. Each value is valid on its own.
struct Document {
  std::string name;
  std::vector<Entry> entries;

  /// Where a key, scanned or not, was given; else the file's name.
  std::string origin_of(const std::string& key) const;
};

Document parse_document(const std::string& bytes, const std::string& name,
                        const std::filesystem::path& folder);

/// Applies one --set KEY=VALUE.
void override_key(Document& document, const std::string& assignment);

}  // namespace overlap::drivers
