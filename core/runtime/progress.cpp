#include <string_view>
#include <utility>

#include <overlap/core/runtime/progress.hpp>

namespace overlap {
namespace {
ProgressListener& progress_listener() {
  static ProgressListener listener;
  return listener;
}
std::function<void(double)>& residual_listener() {
  static std::function<void(double)> listener;
  return listener;
}
}  // namespace

void set_progress_listener(ProgressListener listener) { progress_listener() = std::move(listener); }

void report_progress(const char* activity, long done, long total) {
  if (progress_listener()) progress_listener()(activity, done, total);
}

int level_of_activity(const char* activity) {
  const std::string_view name = activity;
  if (name == trajectory_activity) return 4;
  if (name == solving_activity) return 3;
  if (name == converging_activity) return 2;
  return name.rfind("overlap", 0) == 0 ? 1 : 0;
}

void set_residual_listener(std::function<void(double)> listener) {
  residual_listener() = std::move(listener);
}

void report_residual(double residual) {
  if (residual_listener()) residual_listener()(residual);
}

}  // namespace overlap
