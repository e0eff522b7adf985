#include <algorithm>
#include <bitset>
#include <cctype>
#include <fstream>
#include <string>

#include <overlap/core/runtime/caches.hpp>

namespace overlap {
namespace {

std::vector<CacheLevel> read_caches() {
  std::vector<CacheLevel> levels;
  for (int index = 0;; ++index) {
    const std::string folder = "/sys/devices/system/cpu/cpu0/cache/index" + std::to_string(index);
    std::string type;
    std::string mask;
    std::size_t kibibytes = 0;
    if (!(std::ifstream(folder + "/type") >> type) ||
        !(std::ifstream(folder + "/size") >> kibibytes))
      break;
    if (type == "Instruction") continue;
    std::ifstream(folder + "/shared_cpu_map") >> mask;
    std::size_t processors = 0;
    for (const char digit : mask) {
      if (std::isxdigit(digit) != 0)
        processors += std::bitset<4>(std::stoul(std::string{digit}, nullptr, 16)).count();
    }
    levels.push_back({kibibytes * 1024, std::max(1, static_cast<int>(processors))});
  }
  return levels;
}

}  // namespace

const std::vector<CacheLevel>& caches() {
  static const std::vector<CacheLevel> levels = read_caches();
  return levels;
}

std::size_t level2_bytes() {
  return caches().size() > 1 ? caches()[1].bytes : std::size_t{1} << 20U;
}

}  // namespace overlap
