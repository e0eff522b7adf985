#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/input/values.hpp>

namespace overlap::drivers {

struct Key {
  std::string name;
  Reader read;
  /// Null if there is none, or if it depends on other keys.
  Json fallback;
};

/// Every key of an input but those under `scan`.
const std::vector<Key>& schema();
/// Null for an unknown key. Letter case, hyphens and underscores do not matter.
const Key* find_key(const std::string& typed);

// In the order of their enumerations.
inline const std::vector<std::string> task_names{"sign", "spectrum", "propagator", "generate",
                                                 "kernel"};
inline const std::vector<std::string> group_names{"U(1)", "SU(2)", "SU(3)"};
inline const std::vector<std::string> approximation_names{"polar", "zolotarev", "zolotarev-inside"};

}  // namespace overlap::drivers
