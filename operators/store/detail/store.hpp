#pragma once

#include <chrono>
#include <map>
#include <set>
#include <string>
#include <vector>

#include <overlap/operators/store/detail/item_file.hpp>
#include <overlap/solvers/eigen/modes.hpp>
#include <overlap/solvers/eigen/spectral_survey.hpp>

namespace overlap::detail {

/// What a folder keeps of one operator: its range, and lists of modes of several kinds. A file is
/// written whole and never changed, so jobs can share the folder. All calls are collective.
class Store {
 public:
  /// `identity` holds all that makes the operator, with a fingerprint of its links.
  Store(std::string folder, Json identity, SpinorSpace spinors);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  /// What a task took from the folder, and what the user should be told.
  struct Use {
    std::map<std::string, int> modes;  ///< by their kind
    std::vector<std::string> warnings;
  };
  /// Runs work that takes the histories below, and runs it again if a file turns out damaged.
  Use run(const std::function<void()>& work);

  /// Before a survey's first step, and after its last.
  void adopt_range(SpectralSurvey& survey);
  void keep_range(const SpectralSample& sample);
  /// The best start for a search for `count` modes. With `as_at_first`, only those files count that
  /// were there at the first such call, so that repeated timings do the same work.
  ModeHistory mode_history(const std::string& kind, int count, bool as_at_first = false);

 private:
  using Items = std::vector<std::shared_ptr<ItemFile>>;
  using Clock = std::chrono::steady_clock;

  std::string path_of(const std::string& kind, const std::string& label) const;
  Items open_all(const std::string& kind);
  void reject(const std::string& path, const std::string& reason);
  /// Returns whether it could.
  bool write(const std::string& kind, const std::string& label, Json record, const ModeList& modes);
  void keep(const std::string& kind, const ModeList& modes);

  std::string folder_, name_;
  Json identity_;
  SpinorSpace spinors_;
  std::map<std::string, Items> at_first_;
  std::set<std::string> rejected_, written_;
  std::map<std::string, int> modes_read_;
  std::vector<std::string> warnings_;
  SpectralSample stored_range_;
  Clock::time_point next_checkpoint_;
  bool has_failed_to_write_ = false;
};

/// Makes the folder if need be. Throws InputError if that fails. Not collective.
void prepare_store(const std::string& folder);

}  // namespace overlap::detail
