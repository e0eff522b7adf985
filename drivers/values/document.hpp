#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/values/key.hpp>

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

  /// Where a key or a section, scanned or not, was given; else the file's name.
  std::string origin_of(const std::string& key) const {
    for (const std::string& wanted : {"scan." + key, key}) {
      for (const Entry& entry : entries) {
        if (entry.key == wanted || entry.key.rfind(wanted + ".", 0) == 0) return entry.origin;
      }
    }
    return name;
  }

  /// Runs a check, and puts the origin of the key in front of any KeyError.
  template <class Check>
  void locate_errors_of(const Check& check) const {
    try {
      check();
    } catch (const KeyError& error) {
      throw InputError(origin_of(error.key) + ": " + error.what());
    }
  }
};

}  // namespace overlap::drivers
