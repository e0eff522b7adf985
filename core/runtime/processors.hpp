#pragma once

#include <string>
#include <vector>

namespace overlap::detail {

/// The processors' worth of time that the control groups allow; infinite without a quota.
/// Tests put a `root` before all paths.
double processor_quota(const std::string& root = "");

/// The threads that this rank can keep running: its share of the processors in its CPU set, and of
/// the quota, among the ranks of this machine. At least 1. Collective. Unless `numbers` names the
/// set, it is that of the calling thread.
int usable_processors(const std::vector<int>& numbers = {});

}  // namespace overlap::detail
