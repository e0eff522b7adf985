#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

#include <overlap/core/fields/spinors.hpp>
#include <overlap/core/io/detail/json.hpp>
#include <overlap/core/io/input_file.hpp>

// A file of the store is two .npy arrays, one after the other: a stack of spinors, which may be
// empty, and the text of a JSON record. docs/store.md describes it. All calls are collective.
namespace overlap::detail {

constexpr int store_format = 1;

/// A file that must not be trusted. The message says why.
struct DamagedItem : std::runtime_error {
  DamagedItem(const std::string& path, const std::string& reason)
      : std::runtime_error(reason), path_(path) {}
  std::string path() const { return path_.what(); }

 private:
  std::runtime_error path_;  // text that is copied without throwing
};

/// Writes `count` spinors, which `fetch` copies one by one, and the record with the format and the
/// checksums added. Throws WriteError if the file cannot be written.
void write_item(const std::string& path, Json record, const SpinorSpace& spinors, int count,
                const std::function<void(int, const Field&)>& fetch);

/// An open file, which stays readable if another job replaces it.
class ItemFile {
 public:
  /// Null if the file has gone. Throws DamagedItem unless its headers and its record are whole.
  static std::shared_ptr<ItemFile> open(const std::string& path, const SpinorSpace& spinors);

  const std::string& path() const { return path_; }
  const Json& record() const { return record_; }
  int size() const { return static_cast<int>(record_.at("checksums").size()); }
  /// Throws DamagedItem unless the spinor has its checksum.
  void read(int number, const Field& to);

  ItemFile(std::string path, SpinorSpace spinors)
      : path_(std::move(path)), spinors_(std::move(spinors)) {}

 private:
  std::string path_;
  SpinorSpace spinors_;
  std::unique_ptr<io::InputFile> file_;
  Json record_;
};

}  // namespace overlap::detail
