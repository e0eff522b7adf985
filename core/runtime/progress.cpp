#include <utility>

#include <overlap/core/runtime/progress.hpp>

namespace overlap {
namespace {
ProgressListener& progress_listener() {
  static ProgressListener listener;
  return listener;
}
}  // namespace

void set_progress_listener(ProgressListener listener) { progress_listener() = std::move(listener); }

void report_progress(const char* activity, long done, long total) {
  if (progress_listener()) progress_listener()(activity, done, total);
}

}  // namespace overlap
