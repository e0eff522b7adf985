#include <map>

#include <overlap/drivers/run/experiment.hpp>

namespace overlap::drivers {

std::vector<std::vector<int>> group_by_gauge(const Experiment& experiment) {
  std::vector<std::vector<int>> groups;
  std::map<std::string, std::size_t> known;
  for (std::size_t c = 0; c < experiment.combinations.size(); ++c) {
    const auto [place, fresh] =
        known.emplace(experiment.combinations[c].gauge_identity, groups.size());
    if (fresh) groups.emplace_back();
    groups[place->second].push_back(static_cast<int>(c));
  }
  return groups;
}

}  // namespace overlap::drivers
