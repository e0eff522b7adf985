#include <algorithm>
#include <chrono>
#include <csignal>

#include <fmt/format.h>

#include <overlap/core/runtime/progress.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/drivers/run/console.hpp>

namespace overlap::drivers {
namespace {

volatile std::sig_atomic_t received_signal = 0;

void note_signal(int number) {
  received_signal = number;
  // A second one ends even a step that reports no progress.
  static_cast<void>(std::signal(number, SIG_DFL));
}

void stop_if_signalled() {
  if (received_signal == 0) return;
  throw Interrupted(
      fmt::format("stopped by {}; finished rows are in the --json file, if there is one, and "
                  "--resume goes on from there",
                  received_signal == SIGINT ? "SIGINT" : "SIGTERM"));
}

}  // namespace

void print_tables(const std::vector<Table>& tables) {
  std::string text;
  for (const Table& table : tables) text += table.text();
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    throw std::runtime_error("cannot write to standard output");
}

void tell_user(const std::string& kind, const std::string& text) {
  const std::string line = detail::masked("overlap: " + kind + ": " + text);
  static_cast<void>(std::fputs((line + "\n").c_str(), stderr));
}

ProgressDisplay::ProgressDisplay(bool silent) {
  for (const int number : {SIGINT, SIGTERM}) static_cast<void>(std::signal(number, note_signal));
  set_progress_listener([this](const char* name, long done, long total) {
    stop_if_signalled();
    const std::lock_guard lock(mutex_);
    line_.hear(name, done, total, elapsed());
  });
  set_residual_listener([this](double residual) {
    const std::lock_guard lock(mutex_);
    line_.hear_residual(residual);
  });
  if (!silent) thread_ = std::thread([this] { show_until_done(); });
}

ProgressDisplay::~ProgressDisplay() {
  set_progress_listener(nullptr);
  set_residual_listener(nullptr);
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  wake_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void ProgressDisplay::set_stage(const Stage& stage) {
  stop_if_signalled();
  const std::lock_guard lock(mutex_);
  line_.begin(stage, elapsed());
}

double ProgressDisplay::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void ProgressDisplay::show_until_done() {
  std::unique_lock lock(mutex_);
  // Lines thin out, so that a day's log stays short.
  const auto pause = [&] {
    return std::chrono::duration<double>(std::min(3 + elapsed() / 10, 60.0));
  };
  while (!wake_.wait_for(lock, pause(), [&] { return done_; }))
    tell_user(fmt::format("{:.0f} s", elapsed()), line_.text(elapsed()));
}

}  // namespace overlap::drivers
