#pragma once

#include <functional>

namespace overlap {

/// Hears of each step of a long computation; `total` is 0 if unknown. It may throw to cancel.
using ProgressListener = std::function<void(const char* activity, long done, long total)>;

/// There is one listener for the process; an empty one ends the reports.
void set_progress_listener(ProgressListener listener);
/// Throws whatever the listener throws.
void report_progress(const char* activity, long done, long total = 0);

/// The activities within which others go on: solutions, and the percentage of the way to the modes.
constexpr const char* solving_activity = "solves";
constexpr const char* converging_activity = "overlap modes, percent converged";
/// Those of a hybrid Monte Carlo, within which all the others go on.
constexpr const char* trajectory_activity = "trajectories";

/// 0 for the innermost kind of activity, and the higher the further out. The outermost that is
/// going on says the most.
int level_of_activity(const char* activity);

/// The same for the largest relative residual of those two.
void set_residual_listener(std::function<void(double)> listener);
void report_residual(double residual);

}  // namespace overlap
