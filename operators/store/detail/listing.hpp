#pragma once

#include <string>
#include <vector>

// The names of the .npy files in a store's folder. To list a large folder for each look-up would
// take a time that grows as the square of an ensemble. So the process remembers each list, and
// makes it anew only as often as takes a twentieth of its time. A file that it thus sees late is
// just computed again.
namespace overlap::detail {

/// Those that start so, sorted, as the first rank sees them. Some may be gone. Collective.
std::vector<std::string> listed_files(const std::string& folder, const std::string& start);

/// Tells of a file that this process has written, which it then sees at once.
void add_to_listing(const std::string& folder, const std::string& name);

}  // namespace overlap::detail
