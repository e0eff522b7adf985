#pragma once

#include <functional>
#include <string>

// What Linux says in /proc and /sys. Elsewhere these files are missing, which is no error.
namespace overlap::detail {

/// What follows `label` in the first line that starts with it, or nothing.
std::string system_text(const std::string& file, const std::string& label);
/// The same as a number that is not negative.
double system_number(const std::string& file, const std::string& label, double otherwise);

/// A scheduler's limit may be on the process's control group or on any above it, of version 1 or 2.
/// `limit_in` gets the folder of each. Tests put a `root` before all paths.
double least_over_control_groups(const std::string& controller,
                                 const std::function<double(const std::string&)>& limit_in,
                                 const std::string& root = "");

}  // namespace overlap::detail
