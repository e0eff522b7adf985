#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include <overlap/drivers/output/warnings.hpp>
#include <overlap/drivers/values/json.hpp>

namespace overlap::drivers {

/// The results of a run so far, and the JSON file that is kept up to date with them.
class Journal {
 public:
  /// Hears of a "warning" or an "error", on the first rank.
  using Tell = std::function<void(const std::string& kind, const std::string& text)>;

  /// `path` may be empty.
  Journal(std::string path, Json input, Tell tell);

  /// Takes over the finished rows of the file, if it exists. Throws InputError if the input or a
  /// file that those rows depend on has changed. A key that the file lacks has its
  /// value in `defaults`.
  void resume(const Json& defaults);

  bool is_resumed() const { return is_resumed_; }
  /// Where a row keeps what it has solved so far; empty unless there is a file to resume.
  std::string solve_folder(int configuration, int combination) const;

  /// Null unless finished.
  const Json* row(int configuration, int combination) const;
  void add_row(const Json& row);
  /// Lets resume() notice if the file changes.
  void depend_on(const std::string& file);
  /// Each is kept once. The first of its group is shown at once, and the others by
  /// sum_up_warnings().
  void warn(const Warning& warning);
  void sum_up_warnings() const;
  /// Shown at once; status() becomes the first failure's.
  void add_failure(int configuration, const std::vector<int>& combinations,
                   const std::string& message, int status);

  int status() const { return failures_.empty() ? 0 : failures_.front()["status"].get<int>(); }
  bool is_empty() const { return rows_.empty(); }
  Json results(bool complete) const;
  /// An earlier file stays until there is a row to replace it with.
  void save(bool complete);

 private:
  std::string path_;
  Json input_, machine_;
  Tell tell_;
  std::map<std::pair<int, int>, Json> rows_;
  std::vector<std::string> warnings_;
  std::set<std::string> known_warnings_;
  WarningGroups groups_;
  Json failures_ = Json::array();
  std::map<std::string, std::string> fingerprints_;
  std::chrono::steady_clock::time_point next_save_;
  bool is_resumed_ = false;
};

/// Whether there is such a result file, and its input differs in fewer keys from `input` than from
/// `other`.
bool is_nearer_to_file(const std::string& path, const Json& input, const Json& other,
                       const Json& defaults);

}  // namespace overlap::drivers
