#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include <overlap/drivers/output/cells.hpp>
#include <overlap/drivers/run/progress_line.hpp>

namespace overlap::drivers {

/// Thrown at the next report of progress after SIGINT or SIGTERM.
struct Interrupted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Writes "overlap: KIND: TEXT" to standard error, with control characters masked.
void tell_user(const std::string& kind, const std::string& text);
/// To standard output. Throws std::runtime_error if that cannot be written.
void print_tables(const std::vector<Table>& tables);

/// While it lives, a long run shows what it is doing on standard error, and signals
/// stop it cleanly.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(bool silent);
  ~ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  /// Throws Interrupted if a signal has come.
  void set_stage(const Stage& stage);

 private:
  double elapsed() const;
  void show_until_done();

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  ProgressLine line_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool done_ = false;
  std::thread thread_;
};

}  // namespace overlap::drivers
