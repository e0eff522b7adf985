#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <overlap/core/io/output_file.hpp>
#include <overlap/drivers/run/chain_checkpoint.hpp>
#include <overlap/drivers/run/resume.hpp>

namespace overlap::drivers {

/// The results of a run so far, and the JSON file that is kept up to date with them.
class Journal {
 public:
  /// Hears of a "warning", an "error" or a "note" of progress, on the first rank.
  using Tell = std::function<void(const std::string& kind, const std::string& text)>;

  /// `path` may be empty.
  Journal(std::string path, const Experiment& experiment, Json input, Tell tell);

  /// `work` is that of the file, if there is one yet.
  void resume(const std::optional<FinishedWork>& work);

  bool is_resumed() const { return is_resumed_; }
  /// Where a row keeps what it has solved so far; empty unless there is a file to resume.
  std::string solve_folder(int configuration, int combination) const;
  /// For the chains of the group that begins with this combination. It refers to the journal.
  ChainKeeping chain_keeping(int combination);

  /// Null unless finished.
  const Json* row(int configuration, int combination) const;
  void add_row(const Json& row);
  /// Lets resume() notice if the file changes.
  void depend_on(const std::string& file);
  /// Each is kept once. The first of its group is shown at once, and the others by
  /// sum_up_warnings().
  void warn(const Warning& warning);
  void sum_up_warnings() const;
  /// Shown at once, and not kept.
  void note(const std::string& text) const;
  /// Notes it, unless `backup` is empty.
  void note_backup(const std::string& path, const std::string& backup) const;
  /// Shown at once; status() becomes the first failure's.
  void add_failure(int configuration, const std::vector<int>& combinations,
                   const std::string& message, int status);

  int status() const { return failures_.empty() ? 0 : failures_.front()["status"].get<int>(); }
  bool is_empty() const { return rows_.empty(); }
  Json results(bool complete) const;
  /// An earlier file stays until there is a row to replace it with.
  void save(bool complete);
  /// The same at once and without the other ranks, which may not have stopped yet. Throws nothing.
  void save_after_stop();
  /// For files of its rows: what becomes of one that holds other rows.
  io::Earlier earlier_results() const { return earlier_results_; }

 private:
  bool can_be_resumed() const;
  void write(bool complete);

  std::string path_;
  Json input_, machine_, of_job_, earlier_jobs_ = Json::array();
  Tell tell_;
  Streams streams_;
  std::map<std::pair<int, int>, Json> rows_;
  std::vector<std::string> warnings_;
  std::set<std::string> known_warnings_;
  WarningGroups groups_;
  Json failures_ = Json::array();
  std::map<std::string, std::string> fingerprints_;
  std::chrono::steady_clock::time_point next_save_;
  io::Earlier earlier_results_, earlier_chains_;
  bool is_resumed_ = false, has_new_rows_ = false, has_written_ = false, has_unsaved_rows_ = false;
};

/// What Journal::note_backup() says.
std::string backup_note(const std::string& path, const std::string& backup);

}  // namespace overlap::drivers
