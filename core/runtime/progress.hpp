#pragma once

#include <functional>

namespace overlap {

/// Hears of each step of a long computation; `total` is 0 if unknown. It may throw to cancel.
using ProgressListener = std::function<void(const char* activity, long done, long total)>;

/// There is one listener for the process; an empty one ends the reports.
void set_progress_listener(ProgressListener listener);
/// Throws whatever the listener throws.
void report_progress(const char* activity, long done, long total = 0);

}  // namespace overlap
