#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/values/key.hpp>

namespace overlap::drivers {

/// Every key of an input but those under `scan`: the shared ones, and those of each task.
const std::vector<Key>& schema();
/// Null for an unknown key. Letter case, hyphens and underscores do not matter.
const Key* find_key(const std::string& typed);

// In the order of their enumerations.
inline const std::vector<std::string> group_names{"U(1)", "SU(2)", "SU(3)"};
inline const std::vector<std::string> approximation_names{"polar", "zolotarev", "zolotarev-inside"};

}  // namespace overlap::drivers
