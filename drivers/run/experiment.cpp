#include <charconv>
#include <map>

#include <overlap/drivers/run/experiment.hpp>
#include <overlap/drivers/tasks/task.hpp>

namespace overlap::drivers {

Shard Shard::from(const std::string& text) {
  if (text.empty()) return {};
  Shard shard{0, 0};
  const char* const end = text.data() + text.size();
  const char* const slash = std::from_chars(text.data(), end, shard.number).ptr;
  if (slash == end || *slash != '/' || std::from_chars(slash + 1, end, shard.count).ptr != end ||
      shard.number < 1 || shard.number > shard.count) {
    throw InputError("--shard needs K/N, such as 3/20, with K from 1 to N, but has '" +
                     io::printable(text) + "'");
  }
  return shard;
}

int Experiment::timings() const { return combinations.front().task->makes_the_field ? 1 : repeat; }

bool Experiment::repeats_automatically() const {
  return repeat_within && !combinations.front().task->makes_the_field;
}

bool Experiment::compares_methods() const {
  const Json& scanned = combinations.front().scanned;
  return scanned.contains("sign.method") || scanned.contains("sign.poles");
}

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
