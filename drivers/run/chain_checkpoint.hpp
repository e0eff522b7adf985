#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include <overlap/core/io/gauge_file.hpp>
#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// Where the chains of a run are kept, and who hears of them.
struct ChainKeeping {
  /// The start of their files' names; empty to keep none.
  std::string path{};
  bool resumes = false;
  io::Earlier earlier = io::Earlier::kept_as_backup;
  /// Saves the rows so far, which the chain could not go back for.
  std::function<void()> save_rows = [] {};
  std::function<void(const std::string& text)> note = [](const std::string&) {};
};

/// The last links of a chain with a record of its state, in two files. The record names the links
/// and is written second, so a kill at any time leaves a pair that belongs together. All calls are
/// collective.
class ChainCheckpoint {
 public:
  /// `identity` tells its chain from any other.
  ChainCheckpoint(ChainKeeping keeping, int chain, std::string identity);

  /// Nothing unless it resumes, and the files are whole and of this chain.
  std::optional<std::pair<GaugeField, Json>> load(const io::ReadOptions& options);
  /// Whether a save would take only a small part of the time since the last.
  bool is_due() const;
  /// Throws WriteError.
  void save(const GaugeField& links, Json record);

 private:
  std::string links_path(const std::string& id) const { return path_ + "." + id + ".npy"; }
  Json stored_record() const;

  ChainKeeping keeping_;
  std::string path_, identity_;
  /// Of the links that the next save makes needless.
  std::string saved_id_;
  std::chrono::steady_clock::time_point next_save_;
};

}  // namespace overlap::drivers
