#include <map>

#include <overlap/drivers/values/key.hpp>

namespace overlap::drivers {

std::string message_of(const std::exception& error) {
  static const std::map<std::string, std::string> keys{
      {"blocks", "ranks"},
      {"ExpectedShape::extents", "lattice"},
      {"ExpectedShape::colours", "gauge.group"},
      {"ReadOptions::verify", "gauge.verify"},
      {"ReadOptions::reunitarise", "gauge.reunitarise"},
      {"WriteOptions::precision", "output.gauge_precision"},
      {"SignSettings::range", "sign.range"},
      {"SignSettings::memory", "sign.memory"}};
  const auto* const named = dynamic_cast<const ArgumentError*>(&error);
  const auto key = named != nullptr ? keys.find(named->argument()) : keys.end();
  return error.what() + (key == keys.end() ? "" : " (see the key " + key->second + ")");
}

}  // namespace overlap::drivers
